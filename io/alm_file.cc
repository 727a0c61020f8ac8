#include "io/alm_file.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>
#include <limits>
#include <memory>

#include "io/words.h"
#include "sky/pixels.h"
#include "tesseral/limits.h"

namespace tesseral::io {
namespace {

struct Mode {
  std::int64_t l;
  std::int64_t m;

  [[nodiscard]] std::string text() const {
    return "l = " + std::to_string(l) + ", m = " + std::to_string(m);
  }
};

constexpr std::int64_t index_of(Mode mode) { return mode.l * mode.l + mode.l + mode.m + 1; }

Mode mode_of(double index, const FitsTable& table) {
  if (!(index >= 1) || index != std::floor(index)) {
    table.fail("the index " + number_text(index, 15) + " is not l^2 + l + m + 1 for any l and m");
  }
  if (index > static_cast<double>(index_of({kMaxLmax, kMaxLmax}))) {
    table.fail("the index " + number_text(index, 15) + " needs an lmax above the limit of " +
               std::to_string(kMaxLmax));
  }
  const auto l = static_cast<std::int64_t>(std::sqrt(index - 1));
  const Mode mode{l, static_cast<std::int64_t>(index) - index_of({l, 0})};
  if (mode.m < 0) {
    table.fail("the index " + number_text(index, 15) + " means " + mode.text() +
               ", but the a_lm of a real map are stored for m >= 0 only");
  }
  return mode;
}

// Calls visit(mode, value) for each row.
template <typename Visit>
void for_each_coefficient(const FitsTable& table, bool with_values, const Visit& visit) {
  std::array<std::vector<double>, 3> block;
  table.for_each_block(table.size(table.columns().front()), 1,
                       [&](std::int64_t first, std::int64_t count, const FitsTable::Read& read) {
                         for (std::size_t i = 0; i < block.size(); ++i) {
                           block[i].resize(count);
                           if (i == 0 || with_values) read(table.columns()[i], first, block[i]);
                         }
                         for (std::int64_t row = 0; row < count; ++row) {
                           visit(mode_of(block[0][row], table), {block[1][row], block[2][row]});
                         }
                       });
}

// Fills columns with what `value` gives for each element of a triangular layout in turn.
template <typename Value>
auto column_filler(std::int64_t lmax, Value value) {
  return [=, mode = Mode{0, 0}](std::int64_t first, std::span<double> values) mutable {
    for (double& each : values) {
      each = value(mode, first++);
      mode = mode.l < lmax ? Mode{mode.l + 1, mode.m} : Mode{mode.m + 1, mode.m + 1};
    }
  };
}

}  // namespace

bool holds_alm(const FitsTable& table) {
  const auto& columns = table.columns();
  return columns.size() >= 3 && canonical(columns[0].name).starts_with("INDEX") &&
         canonical(columns[1].name).find("RE") != std::string::npos &&
         canonical(columns[2].name).find("IM") != std::string::npos &&
         std::all_of(columns.begin(), columns.begin() + 3, [&](const FitsColumn& column) {
           return column.is_numeric() && column.repeat == columns[0].repeat;
         });
}

AlmFile::AlmFile(const std::string& path, const std::string& hdu) {
  auto all = FitsTable::read_all(std::make_shared<InputFile>(path));
  if (!hdu.empty()) all = std::vector{find_hdu(all, hdu)};
  std::copy_if(all.begin(), all.end(), std::back_inserter(tables_), holds_alm);
  if (tables_.empty()) {
    all.front().fail("it holds no a_lm: no table has the columns index, real and imag");
  }
  const FitsTable& first = tables_.front();
  if (tables_.size() != 1 && tables_.size() != 3) {
    first.fail(
        "it has " + std::to_string(tables_.size()) +
        " sets of a_lm, where one (T) or three (T, E, B) are expected. Choose one with --hdu");
  }
  if (hdu.empty() && tables_.size() == 1 && first.word("POLAR") == "T") {
    first.fail("the file is truncated: POLAR says that E and B follow T. --hdu " +
               std::to_string(first.hdu()) + " reads T alone");
  }
  header_.coordinates = first.coordinates();
  header_.nside = first.integer("NSIDE");
  for (const FitsTable& table : tables_) {
    header_.units.push_back(table.columns()[1].unit);
    for_each_coefficient(table, false, [this](Mode mode, std::complex<double> /*value*/) {
      lmax_ = std::max(lmax_, mode.l);
      mmax_ = std::max(mmax_, mode.m);
    });
  }
  if (lmax_ < 0) first.fail("its tables of a_lm have no rows");
}

void AlmFile::read(const AlmLayout& layout, std::span<std::complex<double>> alm,
                   std::vector<std::string>& warnings) const {
  const std::int64_t lmax = layout.lmax();
  const std::span<const std::int64_t> offsets = layout.offsets();
  for (const FitsTable& table : tables_) {
    std::vector<bool> seen(layout.size());
    std::int64_t missing = layout.size();
    for_each_coefficient(table, true, [&](Mode mode, std::complex<double> value) {
      if (mode.l > lmax || mode.m >= std::ssize(offsets)) return;
      const std::int64_t element = offsets[mode.m] + mode.l;
      if (seen[element]) table.fail("it lists " + mode.text() + " more than once");
      if (sky::is_bad(value.real()) || sky::is_bad(value.imag())) {
        table.fail("the coefficient " + mode.text() + " is NaN, infinite or UNSEEN");
      }
      seen[element] = true;
      --missing;
      alm[element] = value;
    });
    if (missing > 0) {
      warnings.push_back(table.file().path() + ": HDU " + std::to_string(table.hdu()) + " lacks " +
                         std::to_string(missing) + " of the " + std::to_string(layout.size()) +
                         " coefficients up to lmax " + std::to_string(lmax) +
                         "; they count as zero");
    }
    alm = alm.subspan(layout.size());
  }
}

void write_alm(const FitsOutput& output, const AlmHeader& header, const AlmLayout& layout,
               std::span<const std::complex<double>> alm, bool float32) {
  const std::int64_t lmax = layout.lmax();
  const bool long_index = index_of({lmax, lmax}) > std::numeric_limits<std::int32_t>::max();
  const char type = float32 ? 'E' : 'D';
  std::vector<OutputTable> tables;
  for (std::int64_t i = 0; i < header.components(); ++i) {
    const auto set = alm.subspan(i * layout.size(), layout.size());
    const auto index = [](Mode mode, std::int64_t) { return static_cast<double>(index_of(mode)); };
    const auto real = [set](Mode, std::int64_t element) { return set[element].real(); };
    const auto imag = [set](Mode, std::int64_t element) { return set[element].imag(); };
    OutputTable table{std::string("ALM_") + "TEB"[i], layout.size()};
    table.columns = {{"index", "l*l+l+m+1", long_index ? 'K' : 'J', column_filler(lmax, index)},
                     {"real", header.units[i], type, column_filler(lmax, real)},
                     {"imag", header.units[i], type, column_filler(lmax, imag)}};
    table.keywords = {
        {"MAX-LPOL", lmax, "Highest degree l"},
        {"MAX-MPOL", layout.mmax(), "Highest order m"},
        {"POLAR", header.components() > 1, "Whether the file has T, E and B"},
        {"COORDSYS", header.coordinates, "G: Galactic, E: ecliptic, C: celestial"},
    };
    if (header.nside) table.keywords.push_back({"NSIDE", *header.nside, "Of the analysed map"});
    tables.push_back(table);
  }
  write_fits(output, tables);
}

}  // namespace tesseral::io
