#include "io/atomic_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <climits>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <system_error>

#include "tesseral/error.h"

namespace tesseral::io {
namespace {

[[noreturn]] void cannot_write(const std::string& path, int error = errno) {
  throw Error(ErrorCode::io, "cannot write '" + path + "': " +
                                 (error == EEXIST ? "it exists; --force replaces it"
                                                  : std::generic_category().message(error)));
}

// Closes a file descriptor. `path` is for messages.
class OpenFile {
 public:
  OpenFile(const std::string& file, int flags, const std::string& path)
      : descriptor_(open(file.c_str(), flags | O_CLOEXEC)), path_(path) {
    if (descriptor_ < 0) cannot_write(path);
  }
  ~OpenFile() { close(descriptor_); }
  OpenFile(const OpenFile&) = delete;
  OpenFile& operator=(const OpenFile&) = delete;

  [[nodiscard]] int descriptor() const { return descriptor_; }

  void write_all(std::string_view bytes) const {
    while (!bytes.empty()) {
      const ssize_t written = write(descriptor_, bytes.data(), bytes.size());
      if (written < 0 && errno != EINTR) cannot_write(path_);
      if (written > 0) bytes.remove_prefix(written);
    }
  }

 private:
  int descriptor_;
  const std::string& path_;
};

// With its final slash, or empty.
std::string folder_of(const std::string& path) { return path.substr(0, path.rfind('/') + 1); }

// The file that writing to `path` would create or replace, which need not exist. Empty for a
// stream: a device, a pipe, or an open descriptor such as /dev/stdout.
std::string find_target(const std::string& path) {
  if (path.empty()) throw Error(ErrorCode::io, "the name of the output file is empty");
  struct stat status {};
  if (stat(path.c_str(), &status) == 0) {
    if (S_ISDIR(status.st_mode)) cannot_write(path, EISDIR);
    if (!S_ISREG(status.st_mode)) return {};
  } else if (errno != ENOENT) {
    cannot_write(path);
  }
  std::string target = path;
  std::array<char, PATH_MAX> link{};
  for (int depth = 0; depth < 64; ++depth) {
    if (target.starts_with("/proc/self/fd/") || target.starts_with("/dev/fd/")) return {};
    const ssize_t length = readlink(target.c_str(), link.data(), link.size());
    if (length <= 0) return target;
    target = (link[0] == '/' ? "" : folder_of(target)).append(link.data(), length);
  }
  cannot_write(path, ELOOP);
}

// For the signal handler, which cannot allocate. Names are never used twice, so stale ones are
// harmless.
std::array<std::array<char, PATH_MAX>, 4> recent_temporaries;

void remove_temporaries_and_end(int signal) {
  for (const auto& name : recent_temporaries) unlink(name.data());
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

// Unlike mkstemp, this leaves the permissions to the umask.
std::string create_temporary(const std::string& folder, const std::string& path) {
  static std::atomic<unsigned> counter = 0;
  while (true) {
    const unsigned number = counter++;
    std::string name =
        folder + ".tesseral-" + std::to_string(getpid()) + "-" + std::to_string(number) + ".tmp";
    const int descriptor = open(name.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor >= 0) {
      auto& recent = recent_temporaries[number % recent_temporaries.size()];
      recent[name.copy(recent.data(), recent.size() - 1)] = '\0';
      close(descriptor);
      return name;
    }
    if (errno != EEXIST) cannot_write(path);
  }
}

void copy_to_stream(const std::string& source, const std::string& path) {
  const OpenFile from(source, O_RDONLY, path);
  const OpenFile to(path, O_WRONLY | O_APPEND, path);
  std::string buffer(std::size_t{1} << 20, '\0');
  while (const ssize_t count = read(from.descriptor(), buffer.data(), buffer.size())) {
    if (count < 0 && errno != EINTR) cannot_write(path);
    if (count > 0) to.write_all({buffer.data(), static_cast<std::size_t>(count)});
  }
}

// Not every file system has an atomic way, so this falls back on weaker ones.
int rename_unless_taken(const char* from, const char* to) {
  if (renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0) return 0;
  if (errno == EEXIST) return -1;
  if (link(from, to) == 0) return unlink(from);
  return errno == EEXIST ? -1 : std::rename(from, to);
}

}  // namespace

void leave_no_temporaries_on_signals() {
  for (const int signal : {SIGHUP, SIGINT, SIGPIPE, SIGTERM}) {
    // One that is ignored, as under nohup, stays so.
    if (std::signal(signal, remove_temporaries_and_end) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
  std::signal(SIGXFSZ, SIG_IGN);  // A write past `ulimit -f` then fails like any other.
}

void check_writable(const std::string& path, Existing existing) {
  const AtomicFile trial(path, existing);
}

AtomicFile::AtomicFile(const std::string& path, Existing existing)
    : path_(path), target_(find_target(path)), existing_(existing) {
  if (target_.empty()) {
    const char* folder = std::getenv("TMPDIR");
    temporary_ = create_temporary(
        std::string(folder != nullptr && *folder != '\0' ? folder : "/tmp") + "/", path);
    return;
  }
  if (existing == Existing::refuse && access(target_.c_str(), F_OK) == 0) {
    cannot_write(path, EEXIST);
  }
  temporary_ = create_temporary(folder_of(target_), path);
}

AtomicFile::~AtomicFile() {
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

void AtomicFile::write(std::string_view bytes) {
  OpenFile(temporary_, O_WRONLY | O_APPEND, path_).write_all(bytes);
}

void AtomicFile::commit() {
  if (target_.empty()) {
    copy_to_stream(temporary_, path_);
    return;
  }
  const OpenFile file(temporary_, O_RDONLY, path_);
  struct stat old {};
  // Some file systems have no permissions, which is no reason to lose the result.
  if (stat(target_.c_str(), &old) == 0) fchmod(file.descriptor(), old.st_mode & 0777);
  if (fsync(file.descriptor()) != 0 && errno != EINVAL) cannot_write(path_);
  const auto move = existing_ == Existing::replace ? std::rename : rename_unless_taken;
  if (move(temporary_.c_str(), target_.c_str()) != 0) cannot_write(path_);
  temporary_.clear();
}

void write_file(const std::string& path, std::string_view bytes, Existing existing) {
  AtomicFile file(path, existing);
  file.write(bytes);
  file.commit();
}

}  // namespace tesseral::io
