"""The checker of certificates. It shares no code with any solver.

Read it in this order: domains, rows, nogoods, rules/, derivations, checking.

A certificate is text, in the style of DRCP (Flippo and others, 2024). A line that begins with `[`
is a record in JSON, and any other is a step. This one shows that the least x with 2x >= 5 is 3:

    ["cparena certificate",1,{"form":"constraints","decompose":[],"redundant":true}]
    ["variable","x",0,9]
    ["row",[],[[0,-2]],"<=",-5]
    ["objective",[[0,1]],[1,1],[0,1]]
    0 2 1 1 2
    0 3 1 5 2
    ["solution",[3]]
    ["conclusion",3]
    ["checksum","418ac77b"]

Variables are numbered from 0, and constraints and rows from 2, in the order in which they appear.
`objective` and `define` each make a variable and the row that ties it to its sum. So the first step
says that constraint 2 refutes x <= 2, and the second that row 3 then refutes cost <= 2.

`["variable", name, low, high]`
    A variable. A list of values may stand in place of the bounds.
`["row", ...]`, `["table", ...]`, ...
    A constraint. `rules/` describes the fields of each kind. Some name a list that
    `["tuples", rows]` gave, counting from 0.
`["objective", terms, unit, offset]`
    The cost that is minimised. Times the fraction `unit`, plus `offset`, it is the user's
    objective. It ends the model, so any later constraint is a premise.
`["premise", role]`, `["caveat", text]`
    A premise begins; or one that no constraint can state.
`["below", cost]`
    From here on, only cheaper solutions count.
`slot rule count facts hints`
    A nogood: these facts cannot all hold. A fact is `4x + r` and a value, where r counts through
    >=, <=, == and !=. The hints are slots of earlier nogoods. They lead to a contradiction, or to
    domains that the constraint `rule` refutes, which is 0 if none is needed. It replaces what was
    in its slot, so the checker's memory follows the live nogoods.
`+ row multiplier ...`
    A sum of rows, which becomes the rule 1.
`["define", ...]`, `["add", ...]`, `["imply", ...]`, `["cases", ...]`, `["clause_of", ...]`
    A new row: for a new variable, a sum of rows, a row that a constraint implies, one that is
    proven case by case, or a nogood.
`["drat"]`
    The lines after it are DRAT. Each clause must follow by unit propagation.
`["solution", values]`, `["conclusion", bound]`
    The end. The bound is a cost, `"infeasible"` or `null`.
`["checksum", crc]`
    The CRC-32 of all before it.
"""

from cparena.backends.compilation import choose_modules

choose_modules()
