#include "server/io/jack_patchbay.hpp"

#include <alsa/asoundlib.h>
#include <jack/jack.h>

#include <mutex>

namespace tutti::io {
namespace {

std::vector<std::string> take_names(const char** list) {
  std::vector<std::string> names;
  for (const char** name = list; name && *name; ++name) names.emplace_back(*name);
  jack_free(static_cast<void*>(list));
  return names;
}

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

JackPatchbay::JackPatchbay() {
  silence_sound_libraries();
  client_ = jack_client_open("tutti-patchbay", JackNoStartServer, nullptr);
  if (!client_) return;
  alive_ = true;
  jack_on_shutdown(
      client_, [](void* self) { static_cast<JackPatchbay*>(self)->alive_ = false; }, this);
}

JackPatchbay::~JackPatchbay() {
  if (client_) jack_client_close(client_);
}

std::string JackPatchbay::unused_name(const std::string& wanted) const {
  std::string name = wanted;
  for (int number = 2; !ports(name, true).empty(); ++number) name = wanted + "-" + std::to_string(number);
  return name;
}

std::vector<std::string> JackPatchbay::ports(const std::string& client, bool sending) const {
  if (!alive()) return {};
  std::vector<std::string> names = take_names(jack_get_ports(client_, nullptr, JACK_DEFAULT_AUDIO_TYPE,
                                                             sending ? JackPortIsOutput : JackPortIsInput));
  std::erase_if(names, [&](const std::string& name) { return !name.starts_with(client + ":"); });
  return names;
}

std::vector<JackPatchbay::Patch> JackPatchbay::patches(const std::string& client) const {
  std::vector<Patch> found;
  for (const bool sending : {true, false}) {
    for (const std::string& own : ports(client, sending)) {
      const jack_port_t* port = jack_port_by_name(client_, own.c_str());
      if (!port) continue;
      for (const std::string& other : take_names(jack_port_get_all_connections(client_, port))) {
        found.push_back(sending ? Patch{own, other} : Patch{other, own});
      }
    }
  }
  return found;
}

void JackPatchbay::connect(const std::vector<Patch>& patches) {
  for (const auto& [from, to] : patches) {
    if (alive()) jack_connect(client_, from.c_str(), to.c_str());
  }
}

}  // namespace tutti::io
