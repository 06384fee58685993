#pragma once

namespace tutti::dsp {

/// A place as seen from the middle of the room. Degrees; azimuth 0 is in front and positive is left.
struct Direction {
  double azimuth = 0;
  double elevation = 0;
  double distance = 1;
};

}  // namespace tutti::dsp
