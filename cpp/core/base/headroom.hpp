// How many threads the system will give. OpenMP ends the process when it is refused one.
#pragma once

namespace depgof {

// The most threads, up to `wanted`, that OpenMP could start now. Found by starting them.
int spare_threads(int wanted);

}  // namespace depgof
