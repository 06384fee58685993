#pragma once

#include <functional>
#include <string>

namespace tutti::io {

/// Takes a sentence for the user about a device. Called from any thread but the audio thread.
using Notify = std::function<void(const std::string&)>;

}  // namespace tutti::io
