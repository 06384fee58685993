#pragma once

namespace tutti::cli {

/// The whole of `tutti`. Returns its exit status.
int run(int count, const char* const* words);

}  // namespace tutti::cli
