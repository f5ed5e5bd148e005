// GNU OpenMP keeps a pool of threads for each thread that leads a team. A forked child inherits the
// pool without its threads, and would wait for them for ever.
#pragma once

namespace depgof {

bool forked_since_load();

// Whether the calling thread may have such a pool from a fork that came before this library.
bool may_have_inherited_pool();

}  // namespace depgof
