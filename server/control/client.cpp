#include "server/control/client.hpp"

#include <array>

#include "server/base/text.hpp"

namespace tutti::control {
namespace {

/// Older versions of Pd cut packets at 1,000 bytes.
constexpr size_t datagram_room = 980;

size_t padded(size_t length) { return length / 4 * 4 + 4; }

/// Leaves out what does not fit. Only prose is cut short, never a name.
Message fitted(const Message& message) {
  constexpr size_t prose = 200;
  Message cut{message.address};
  size_t used = padded(message.address.size()) + 4;
  for (const Argument& argument : message.arguments) {
    const auto* text = std::get_if<std::string>(&argument);
    const size_t size = 1 + (text ? padded(text->size()) : 4);
    if (used + size > datagram_room) {
      if (!text || used + prose > datagram_room) break;
      size_t end = datagram_room - used - 8;
      while (end > 0 && ((*text)[end] & 0xC0) == 0x80) --end;
      cut.arguments.emplace_back(text->substr(0, end) + "...");
      break;
    }
    used += size;
    cut.arguments.push_back(argument);
  }
  return cut;
}

}  // namespace

void Client::send(const Message& message) const {
  if (!link) return;
  if (origin.datagrams) return link->send(fitted(message));
  link->send(message);
}

std::string Client::label() const {
  if (!player.empty()) return player;
  return origin.peer.empty() ? origin.transport : origin.transport + " " + origin.peer;
}

std::string role_name(Role role) {
  return std::array{"listener", "player", "conductor"}[static_cast<size_t>(role)];
}

void Call::reply(const Message& message) const {
  if (client) client->send(message);
}

void Call::done(std::string address, std::string name) const {
  reply({"/done", {std::move(address), std::move(name)}});
}

void Call::warn(std::string address, std::string text) const {
  reply({"/warning", {std::move(address), std::move(text)}});
}

Argument echo_of(const Argument& id) {
  const bool number = std::holds_alternative<int64_t>(id) || std::holds_alternative<double>(id);
  return number ? id : printable(word_at({id}, 0, "id"), 128);
}

size_t weight_of(const Message& message) {
  size_t bytes = message.address.size() + message.arguments.size() * sizeof(Argument);
  for (const Argument& argument : message.arguments) {
    if (const auto* text = std::get_if<std::string>(&argument)) bytes += text->size();
    if (const auto* blob = std::get_if<Blob>(&argument)) bytes += blob->bytes.size();
  }
  return bytes;
}

}  // namespace tutti::control
