#pragma once

namespace tutti::io {

/// Stops JACK and ALSA from printing each failed attempt to find a server or a card.
void silence_sound_libraries();

}  // namespace tutti::io
