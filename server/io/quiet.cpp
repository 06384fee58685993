#include "server/io/quiet.hpp"

#include <alsa/asoundlib.h>
#include <jack/jack.h>

#include <mutex>

namespace tutti::io {
namespace {

void ignore_alsa(const char* /*file*/, int /*line*/, const char* /*function*/, int /*error*/,
                 const char* /*format*/, ...) {}

}  // namespace

void silence_sound_libraries() {
  static std::once_flag once;
  std::call_once(once, [] {
    jack_set_error_function([](const char* /*text*/) {});
    jack_set_info_function([](const char* /*text*/) {});
    snd_lib_error_set_handler(ignore_alsa);
  });
}

}  // namespace tutti::io
