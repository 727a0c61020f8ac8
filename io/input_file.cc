#include "io/input_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <string_view>
#include <utility>
#include <vector>

#include "tesseral/error.h"

namespace tesseral::io {
namespace {

constexpr std::string_view kFitsMagic = "SIMPLE  =";
constexpr std::string_view kGzipMagic = "\x1f\x8b";
constexpr unsigned kUnpackBlock = 1U << 20;
// Six spectra up to the highest lmax, with all digits, take 160 MB. Only FITS files are larger.
constexpr std::int64_t kMaxTextBytes = std::int64_t{256} << 20;

std::string system_error() { return std::strerror(errno); }

std::string temporary_folder() {
  const char* folder = std::getenv("TMPDIR");
  return folder != nullptr && *folder != '\0' ? folder : "/tmp";
}

int create_nameless_file() {
  std::string name = temporary_folder() + "/tesseral-XXXXXX";
  const int descriptor = mkstemp(name.data());
  if (descriptor >= 0) unlink(name.c_str());
  return descriptor;
}

bool write_all(int descriptor, std::span<const char> bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) return false;
    bytes = bytes.subspan(std::max<ssize_t>(written, 0));
  }
  return true;
}

}  // namespace

InputFile::Descriptor::~Descriptor() {
  if (number_ >= 0) close(number_);
}

void InputFile::Descriptor::swap(Descriptor& other) noexcept { std::swap(number_, other.number_); }

InputFile::InputFile(const std::string& path)
    : path_(path), descriptor_(open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
  struct stat status {};
  if (descriptor() < 0 || fstat(descriptor(), &status) != 0) {
    fail("cannot open the file: " + system_error());
  }
  if (S_ISDIR(status.st_mode)) fail("this is a directory, not a file");
  size_ = status.st_size;
  if (!S_ISREG(status.st_mode) || text(0, kGzipMagic.size()) == kGzipMagic) unpack();
  if (size_ == 0) fail("the file is empty");
}

void InputFile::unpack() {
  const std::string no_room = "cannot unpack it into " + temporary_folder() + " (set TMPDIR): ";
  Descriptor packed(create_nameless_file());
  if (packed.get() < 0) fail(no_room + system_error());
  packed.swap(descriptor_);
  // zlib passes on unchanged what is not gzip.
  const std::unique_ptr<gzFile_s, int (*)(gzFile)> stream(gzdopen(dup(packed.get()), "rb"),
                                                          gzclose);
  if (!stream) fail("cannot read the file: " + system_error());
  gzbuffer(stream.get(), kUnpackBlock);

  std::vector<char> block(kUnpackBlock);
  size_ = 0;
  for (int count = 0; (count = gzread(stream.get(), block.data(), kUnpackBlock)) > 0;) {
    if (!write_all(descriptor(), std::span(block).first(count))) fail(no_room + system_error());
    size_ += count;
    if (!is_fits()) check_text_size();  // An endless stream would fill the disk.
  }
  int code = Z_OK;
  gzerror(stream.get(), &code);
  if (code == Z_ERRNO) fail("cannot read the file: " + system_error());
  if (code == Z_BUF_ERROR) fail("the file is truncated: its gzip data end too early");
  if (code != Z_OK) fail("its gzip data are corrupt");
}

bool InputFile::is_fits() const { return text(0, kFitsMagic.size()) == kFitsMagic; }

void InputFile::read(std::int64_t offset, std::span<char> bytes) const {
  while (!bytes.empty()) {
    const ssize_t count = pread(descriptor(), bytes.data(), bytes.size(), offset);
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) fail("cannot read the file: " + system_error());
    if (count == 0) fail("the file was truncated while it was being read");
    bytes = bytes.subspan(count);
    offset += count;
  }
}

std::string InputFile::text(std::int64_t offset, std::int64_t count) const {
  std::string bytes(std::clamp<std::int64_t>(size_ - offset, 0, count), '\0');
  read(offset, bytes);
  return bytes;
}

std::string InputFile::whole_text() const {
  check_text_size();
  return text(0, size_);
}

void InputFile::check_text_size() const {
  if (size_ > kMaxTextBytes) fail("not a FITS file, and above the limit of 256 MiB for text");
}

void InputFile::fail(const std::string& problem) const {
  throw Error(ErrorCode::io, path_ + ": " + problem);
}

}  // namespace tesseral::io
