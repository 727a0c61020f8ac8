// Finds the backends and ranks them.
#ifndef TESSERAL_ENGINE_BACKEND_CATALOGUE_H_
#define TESSERAL_ENGINE_BACKEND_CATALOGUE_H_

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "engine/backend_loader.h"
#include "engine/cpu.h"
#include "tesseral/backends.h"

namespace tesseral::engine {

// The files of a search path. A backend is loaded only when it is first needed.
class BackendCatalogue {
 public:
  // Each element of `search_path` is a folder of `.so` files, or one file.
  BackendCatalogue(std::vector<std::string> search_path, const Cpu& cpu);

  // That of TESSERAL_BACKEND_PATH and the engine's own folder. It is kept until the variable
  // changes or `rescan` is set.
  static std::shared_ptr<const BackendCatalogue> current(bool rescan = false);

  [[nodiscard]] const std::vector<std::string>& search_path() const { return search_path_; }
  // Every file with its verdict: usable ones first, by falling priority. Loads those.
  [[nodiscard]] std::vector<BackendInfo> list() const;
  // The usable backend of this name, or the highest priority if `name` is empty. Null if none.
  [[nodiscard]] const LoadedBackend* find(std::string_view name) const;
  // The same, but throws ErrorCode::no_backend with where it looked and what it refused.
  [[nodiscard]] const LoadedBackend& require(std::string_view name) const;

 private:
  // Null, with the verdict in `file`, if it is refused or an earlier file has taken its name.
  const LoadedBackend* try_load(BackendInfo& file) const;

  std::vector<std::string> search_path_;
  std::vector<BackendInfo> files_;    // In the order of the search.
  std::vector<std::size_t> ranking_;  // Indices into files_, by falling priority.
};

// `option`, or TESSERAL_BACKEND if that is empty.
std::string forced_backend(std::string_view option);

}  // namespace tesseral::engine

#endif  // TESSERAL_ENGINE_BACKEND_CATALOGUE_H_
