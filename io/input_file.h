// A local file opened for random access, whatever its name and however it arrives.
#ifndef TESSERAL_IO_INPUT_FILE_H_
#define TESSERAL_IO_INPUT_FILE_H_

#include <cstdint>
#include <span>
#include <string>

namespace tesseral::io {

// gzip files and pipes are first unpacked into a nameless file in TMPDIR, so that they cost no
// memory. Failures are ErrorCode::io.
class InputFile {
 public:
  explicit InputFile(const std::string& path);
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;
  ~InputFile() = default;

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] int descriptor() const { return descriptor_.get(); }
  [[nodiscard]] std::int64_t size() const { return size_; }
  [[nodiscard]] bool is_fits() const;

  // Safe to call from several threads at once.
  void read(std::int64_t offset, std::span<char> bytes) const;
  // Shorter than `count` where the file ends.
  [[nodiscard]] std::string text(std::int64_t offset, std::int64_t count) const;
  [[nodiscard]] std::string whole_text() const;

  // Throws "PATH: problem".
  [[noreturn]] void fail(const std::string& problem) const;

 private:
  class Descriptor {
   public:
    explicit Descriptor(int number) : number_(number) {}
    ~Descriptor();
    Descriptor(const Descriptor&) = delete;
    Descriptor& operator=(const Descriptor&) = delete;
    [[nodiscard]] int get() const { return number_; }
    void swap(Descriptor& other) noexcept;

   private:
    int number_;
  };

  void unpack();
  void check_text_size() const;

  std::string path_;
  Descriptor descriptor_;
  std::int64_t size_ = 0;
};

}  // namespace tesseral::io

#endif  // TESSERAL_IO_INPUT_FILE_H_
