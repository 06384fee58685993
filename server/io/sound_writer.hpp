#pragma once

#include <filesystem>
#include <memory>
#include <span>
#include <vector>

struct sf_private_tag;

namespace tutti::io {

/// Throws the Error with which a SoundWriter would refuse this kind of file, and touches nothing.
void require_sound_format(const std::filesystem::path& path, int channels);

/// Writes a 32-bit float WAV file, which becomes RF64 past 4 GiB, or 24-bit FLAC if the name ends in `.flac`.
/// The same samples always make the same bytes, and a WAV file is readable up to the last flush whatever
/// happens to the process. Every method throws an Error that names the file and the cause.
class SoundWriter {
 public:
  /// A `draft` is written in place of `path`, which still gives the format and the name in errors.
  SoundWriter(std::filesystem::path path, int channels, int rate, const std::filesystem::path& draft = {});

  /// `frames` samples from each channel. A null channel is silent.
  void write(std::span<const float* const> channels, int frames);
  void write_interleaved(std::span<const float> samples);

  /// Without this, what write() still holds is lost.
  void close();
  /// Closes it after a failure, keeping what reached the file. It does not throw.
  void abandon() { file_.reset(); }

  /// How many have reached the file.
  int64_t frames() const { return frames_; }

 private:
  void flush();
  void put(std::span<const float> samples);

  std::filesystem::path path_;
  size_t channels_;
  std::vector<float> held_;
  size_t held_frames_ = 0;
  int64_t frames_ = 0;
  std::unique_ptr<sf_private_tag, int (*)(sf_private_tag*)> file_;
};

}  // namespace tutti::io
