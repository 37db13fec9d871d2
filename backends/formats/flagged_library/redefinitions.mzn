% In place of the library's own file, where our flags make its precautions needless.
include "nosets.mzn";
