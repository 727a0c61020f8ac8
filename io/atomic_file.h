// Output that appears whole or not at all.
#ifndef TESSERAL_IO_ATOMIC_FILE_H_
#define TESSERAL_IO_ATOMIC_FILE_H_

#include <string>
#include <string_view>

namespace tesseral::io {

enum class Existing { refuse, replace };

// Installs signal handlers, so only a main() may call it.
void leave_no_temporaries_on_signals();

// Throws ErrorCode::io if `path` could not be written as asked. Call it before long work.
void check_writable(const std::string& path, Existing existing);

// An empty temporary file beside `path`, which commit() renames and the destructor otherwise
// removes. A symbolic link is followed, and a file that is replaced keeps its permissions. A
// device or pipe, such as /dev/stdout, is never replaced: commit() copies the bytes into it.
class AtomicFile {
 public:
  AtomicFile(const std::string& path, Existing existing);
  ~AtomicFile();
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;

  // For libraries that open files themselves. They may remove it and create it again.
  [[nodiscard]] const std::string& temporary_path() const { return temporary_; }
  // Appends to the temporary file.
  void write(std::string_view bytes);
  // Flushes to disk and renames. With Existing::refuse, fails if `path` has appeared meanwhile.
  void commit();

 private:
  std::string path_;    // As the user gave it, for messages.
  std::string target_;  // With links resolved.
  std::string temporary_;
  Existing existing_;
};

void write_file(const std::string& path, std::string_view bytes, Existing existing);

}  // namespace tesseral::io

#endif  // TESSERAL_IO_ATOMIC_FILE_H_
