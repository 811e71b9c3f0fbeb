# With VARCO_PRECOMPILE, the library headers that most units include are parsed once. Clang gains a third; g++ little.

# Makes the set of headers `name`: the common ones and any others given.
function(varco_precompile name)
  if(VARCO_PRECOMPILE)
    set(source ${PROJECT_BINARY_DIR}/units/precompiled.cpp)
    file(CONFIGURE OUTPUT ${source} CONTENT "")
    add_library(precompiled.${name} OBJECT ${source})
    target_link_libraries(precompiled.${name} PRIVATE fmt::fmt Threads::Threads)
    target_precompile_headers(
      precompiled.${name} PRIVATE <algorithm> <array> <atomic> <chrono> <deque> <filesystem> <fstream> <functional> <map>
      <memory> <mutex> <optional> <set> <span> <string> <thread> <unordered_map> <vector> <fmt/format.h>
      <tl/expected.hpp> ${ARGN})
  endif()
endfunction()

function(varco_use_precompiled target name)
  if(VARCO_PRECOMPILE)
    target_precompile_headers(${target} REUSE_FROM precompiled.${name})
  endif()
endfunction()

varco_precompile(product)
