#include "server/solver/cache.hpp"

#include <zlib.h>

#include <algorithm>
#include <cstring>

#include "server/base/error.hpp"
#include "server/base/files.hpp"

namespace tutti::solver {
namespace {

namespace fs = std::filesystem;

/// Change this with anything that changes what the solver finds, or how it is stored.
constexpr std::string_view cache_format = "tutti modes 4";
constexpr std::string_view cache_suffix = ".modes";

template <typename T, typename Plain>
concept Is = std::same_as<std::remove_const_t<T>, Plain>;

// The stored fields, listed once for reading and writing.
void fields(auto& archive, Is<MeshModes::Part> auto& part) { archive(part.shapes, part.gives); }
void fields(auto& archive, Is<MeshModes> auto& mesh) { archive(mesh.modes, mesh.parts); }
void fields(auto& archive, Is<Mode> auto& mode) {
  archive(mode.pole, mode.root, mode.group, mode.forces, mode.shares);
}
void fields(auto& archive, Is<Findings> auto& all) { archive(all.meshes, all.modes, all.warnings); }

/// Values as this machine holds them. The files are its own, and the key holds numbers too, so one from a
/// machine of another kind is never matched.
struct Writer {
  std::string bytes;

  void operator()(const auto&... values) { (put(values), ...); }

  template <typename T>
  void put(const T& value) {
    if constexpr (std::is_trivially_copyable_v<T>) {
      bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
    } else if constexpr (std::ranges::range<T>) {
      put(value.size());
      if constexpr (std::is_trivially_copyable_v<typename T::value_type>) {
        bytes.append(reinterpret_cast<const char*>(value.data()), std::span(value).size_bytes());
      } else {
        for (const auto& item : value) put(item);
      }
    } else {
      fields(*this, value);
    }
  }
};

struct Reader {
  std::string_view bytes;

  void operator()(auto&... values) { (get(values), ...); }

  void take(void* to, size_t count) {
    if (count > bytes.size()) throw Error("the file ends early");
    std::copy_n(bytes.data(), count, static_cast<char*>(to));
    bytes.remove_prefix(count);
  }

  template <typename T>
  void get(T& value) {
    if constexpr (std::is_trivially_copyable_v<T>) {
      take(&value, sizeof value);
    } else if constexpr (std::ranges::range<T>) {
      size_t count = 0;
      get(count);
      if (count > bytes.size()) throw Error("the file ends early");
      value.resize(count);
      if constexpr (std::is_trivially_copyable_v<typename T::value_type>) {
        take(value.data(), std::span(value).size_bytes());
      } else {
        for (auto& item : value) get(item);
      }
    } else {
      fields(*this, value);
    }
  }
};

uint32_t checksum(std::string_view bytes) {
  return crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

}  // namespace

std::string Solver::Cache::key_of(const Network& network) {
  Writer key{std::string(cache_format)};
  key(network.band.min_freq, network.band.max_freq, network.band.min_t60, network.band.max_modes);
  key(network.objects.size());
  for (const Object& o : network.objects) {
    key(o.name, o.boundary, o.gamma, o.kappa, o.b1, o.b2, o.mass, o.aspect, o.poisson);
  }
  for (const Joint& joint : network.joints) {
    for (const Place& place : {joint.from, joint.to.value_or(Place{-1})}) key(place.object, place.x, place.y);
    key(joint.compliance);
  }
  return key.bytes;
}

Solver::Cache::Entry Solver::Cache::find(const std::string& key, const Plan& plan) {
  {
    const std::scoped_lock lock(mutex_);
    const auto found = std::ranges::find_if(recent_, [&](const auto& item) { return item.first == key; });
    if (found != recent_.end()) {
      recent_.splice(recent_.begin(), recent_, found);
      return found->second;
    }
  }
  Entry entry = options_.cache_folder.empty() ? nullptr : load(key, plan);
  if (entry) remember(key, entry);
  return entry;
}

void Solver::Cache::keep(const std::string& key, const Entry& entry) {
  remember(key, entry);
  if (!options_.cache_folder.empty()) save(key, entry->findings());
}

void Solver::Cache::remember(const std::string& key, const Entry& entry) {
  const size_t bytes = entry->bytes();
  if (bytes > options_.memory_bytes) return;
  const std::scoped_lock lock(mutex_);
  recent_.emplace_front(key, entry);
  recent_bytes_ += bytes;
  while (recent_bytes_ > options_.memory_bytes) {
    recent_bytes_ -= recent_.back().second->bytes();
    recent_.pop_back();
  }
}

/// The file holds the whole key, so two that share a name only displace each other.
fs::path Solver::Cache::path_of(const std::string& key) const {
  return options_.cache_folder / fmt::format("{:016x}{}", std::hash<std::string>()(key), cache_suffix);
}

Solver::Cache::Entry Solver::Cache::load(const std::string& key, const Plan& plan) const {
  try {
    const std::string file = read_file(path_of(key), options_.disk_bytes);
    Reader reader{file};
    uint32_t sum = 0;
    reader(sum);
    if (sum != checksum(reader.bytes)) return nullptr;
    std::string stored_key;
    reader(stored_key);
    if (stored_key != key) return nullptr;
    Findings findings;
    reader(findings);

    std::error_code ignored;
    fs::last_write_time(path_of(key), fs::file_time_type::clock::now(), ignored);
    return std::make_shared<NetworkModes>(plan, std::move(findings));
  } catch (const Error&) {
    return nullptr;
  }
}

void Solver::Cache::save(const std::string& key, const Findings& findings) const {
  Writer file;
  uint32_t sum = 0;
  file(sum, key, findings);
  if (file.bytes.size() > options_.disk_bytes) return;
  sum = checksum(std::string_view(file.bytes).substr(sizeof sum));
  std::memcpy(file.bytes.data(), &sum, sizeof sum);
  try {
    write_file_atomically(path_of(key), file.bytes);
    trim_folder();
  } catch (const std::runtime_error&) {
    // The answer stands, and is solved again next time.
  }
}

void Solver::Cache::trim_folder() const {
  std::vector<std::tuple<fs::file_time_type, size_t, fs::path>> files;
  for (const fs::directory_entry& file : fs::directory_iterator(options_.cache_folder)) {
    if (file.path().extension() != cache_suffix || !file.is_regular_file()) continue;
    files.emplace_back(file.last_write_time(), file.file_size(), file.path());
  }
  std::ranges::sort(files, std::greater());
  size_t total = 0;
  for (const auto& [time, size, path] : files) {
    total += size;
    if (total > options_.disk_bytes) fs::remove(path);
  }
}

}  // namespace tutti::solver
