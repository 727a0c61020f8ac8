#include "commands/commands.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>

#include "commands/transforms.h"
#include "io/alm_file.h"
#include "io/words.h"
#include "sky/beam.h"
#include "sky/resolution.h"
#include "sky/simulate.h"
#include "sky/spectra.h"
#include "tesseral/error.h"
#include "tesseral/limits.h"

namespace tesseral::commands {
namespace {

void check_output(const Options& options) {
  io::check_writable(options.output.path, options.output.existing());
}

io::FitsOutput begin_writing(const Options& options, Job& job) {
  job.begin(kWriting, "writing " + options.output.path);
  return {options.output.path, options.output.existing(), {}, job.history()};
}

// All the degrees that a map can hold.
std::int64_t full_lmax(std::int64_t nside) { return std::min(3 * nside - 1, kMaxLmax); }

// A fixed iteration does not say how good it is. `beam` is what the coefficients are multiplied by.
void warn_if_unresolved(const Options& options, std::int64_t nside, std::int64_t lmax, Job& job,
                        const sky::Beam& beam = {}) {
  constexpr double kNegligible = 1e-3;
  const std::int64_t resolved = sky::resolved_lmax(nside);
  if (options.analysis.tol || lmax <= resolved) return;
  if (lmax <= full_lmax(nside) && !beam.empty() &&
      std::all_of(beam[0].begin() + resolved, beam[0].end(),
                  [](double window) { return std::abs(window) < kNegligible; })) {
    return;
  }
  job.warn("lmax " + std::to_string(lmax) + " is above " + std::to_string(resolved) +
           " (2.5 to 2.6 nside), where the pixels no longer determine the coefficients well. Lower "
           "it with --lmax");
}

void warn_if_units_differ(const io::MapFile& file, std::size_t first, Job& job) {
  const std::vector<std::string>& units = file.header().units;
  if (first >= units.size() || std::all_of(&units[first], &units.back(), [&](const auto& unit) {
        return unit == units.back();
      })) {
    return;
  }
  job.warn(file.path() + ": its columns differ in unit ('" + io::joined(units, "', '") +
           "'); none is converted");
}

// The beam that the options ask for; empty if none.
sky::Beam make_beam(const BeamOptions& options, std::int64_t lmax, Job& job) {
  if (options.fwhm_arcmin) {
    job.record("Gaussian beam with an FWHM of " + io::number_text(*options.fwhm_arcmin, 10) +
               " arcmin");
    return sky::gaussian_beam(*options.fwhm_arcmin * std::numbers::pi / (180 * 60), lmax);
  }
  if (options.file.path.empty()) return {};
  job.record("beam: " + options.file.path);
  sky::Beam beam = io::read_beam(options.file, job.warnings());
  sky::resize_beam(beam, lmax, job.warnings());
  return beam;
}

void apply_beam(const sky::Beam& beam, const Coefficients& alm, const Options& options) {
  if (!beam.empty()) sky::apply_beam(beam, alm.layout(), alm.all(), options.transform.threads);
}

std::int64_t choose_nside(const Options& options, std::optional<std::int64_t> stored,
                          std::int64_t lmax, Job& job) {
  std::int64_t nside = options.new_map.nside.value_or(stored.value_or(1));
  if (!options.new_map.nside && !stored) {
    while (full_lmax(nside) < lmax) nside *= 2;
    job.note("using nside " + std::to_string(nside) + " for lmax " + std::to_string(lmax) +
             "; --nside sets another");
  }
  io::check_nside(nside, options.new_map.nested ? io::Ordering::nested : io::Ordering::ring,
                  options.output.path);
  return nside;
}

// Applies the beam, and writes the maps of `alm`.
void write_new_map(const Coefficients& alm, io::MapHeader header, const Options& options, Job& job,
                   const std::vector<io::FitsKeyword>& keywords = {}) {
  header.ordering = options.new_map.nested ? io::Ordering::nested : io::Ordering::ring;
  header.float32 = options.output.float32.value_or(false);
  header.names = {"TEMPERATURE", "Q_POLARISATION", "U_POLARISATION"};
  header.names.resize(alm.sets());
  job.expect(static_cast<double>(alm.sets()));
  apply_beam(make_beam(options.beam, alm.layout().lmax(), job), alm, options);
  const LargeArray<double> maps = synthesise(alm, header, options.transform, job);
  io::FitsOutput output = begin_writing(options, job);
  output.keywords = keywords;
  output.keywords.push_back({"MAX-LPOL", alm.layout().lmax(), "Highest degree l"});
  io::write_map(output, header, maps.span());
}

// The second map of a cross spectrum is read like the first unless flags say otherwise.
io::MapSelection second_selection(const Options& options) {
  io::MapSelection second = options.second_map;
  if (second.hdu.empty()) second.hdu = options.map.hdu;
  if (second.columns.empty()) second.columns = options.map.columns;
  if (!second.ordering) second.ordering = options.map.ordering;
  if (!second.convention) second.convention = options.map.convention;
  return second;
}

sky::Spectra cross_spectra(const io::MapFile& first, const io::MapFile& second, std::int64_t lmax,
                           const Options& options, Job& job) {
  warn_if_coordinates_differ(first, second, job);
  Analyser first_analyser(first, lmax, options, job);
  Analyser second_analyser(second, lmax, options, job);
  const Coefficients one = first_analyser.run();
  const Coefficients other = second_analyser.run();
  if (one.sets() != other.sets())
    job.warn("only one of the maps is polarised, so there is only TT");
  const std::size_t shared = std::min(one.all().size(), other.all().size());
  return sky::compute_spectra(one.layout(), one.all().first(shared), other.all().first(shared),
                              options.transform.threads);
}

io::MapFile open_for_coefficients(const io::MapSelection& selection, Job& job) {
  io::MapFile file(selection, job.warnings());
  if (file.header().components() == 2) {
    job.warn(file.path() + ": " + io::joined(file.header().names, " and ") +
             " are taken as Q and U, and T as zero");
  }
  return file;
}

std::uint64_t fresh_seed(Job& job) {
  const std::uint64_t seed = std::random_device()();
  job.note("using the seed " + std::to_string(seed) + "; --seed repeats it");
  return seed;
}

std::string base_name(const std::string& path) { return path.substr(path.rfind('/') + 1); }

void write_picture(const std::string& bytes, const Options& options, Job& job) {
  job.begin(kWriting, "writing " + options.output.path);
  io::write_file(options.output.path, bytes, options.output.existing());
}

}  // namespace

bool names_fits(const std::string& path) {
  std::string name = io::canonical(path);
  if (name.ends_with(".GZ")) name.resize(name.size() - 3);
  return name.ends_with(".FITS") || name.ends_with(".FIT") || name.ends_with(".FTS");
}

void spectrum(const Options& options, Job& job) {
  const std::string& path = options.output.path;
  if (!path.empty()) check_output(options);
  job.record("tesseral spectrum");
  std::vector<io::MapFile> files = {open_for_coefficients(options.map, job)};
  if (!options.second_map.path.empty()) {
    files.push_back(open_for_coefficients(second_selection(options), job));
  }
  for (const io::MapFile& file : files) warn_if_units_differ(file, 0, job);
  const io::MapHeader& first = files.front().header();
  const io::MapHeader& second = files.back().header();
  const std::int64_t nside = std::min(first.nside, second.nside);
  const std::int64_t lmax = options.transform.lmax.value_or(full_lmax(nside));
  warn_if_unresolved(options, nside, lmax, job);

  io::LabelledSpectra result{{},
                             io::spectrum_unit(first.units[0], second.units[0]),
                             first.coordinates.empty() ? second.coordinates : first.coordinates};
  if (files.size() == 2) {
    result.spectra = cross_spectra(files[0], files[1], lmax, options, job);
  } else {
    const Coefficients alm = Analyser(files[0], lmax, options, job).run();
    result.spectra =
        sky::compute_spectra(alm.layout(), alm.all(), alm.all(), options.transform.threads);
  }

  const io::FitsOutput output = begin_writing(options, job);
  if (names_fits(path)) {
    io::write_fits_spectra(output, result);
  } else if (path.empty()) {
    job.console().print(io::spectra_text(result, job.history(), options.output_form));
  } else {
    io::write_file(path, io::spectra_text(result, job.history(), options.output_form),
                   output.existing);
  }
}

void map2alm(const Options& options, Job& job) {
  check_output(options);
  job.record("tesseral map2alm");
  const io::MapFile file = open_for_coefficients(options.map, job);
  const io::MapHeader& map = file.header();
  warn_if_units_differ(file, map.components() % 2, job);
  const std::int64_t lmax = options.transform.lmax.value_or(full_lmax(map.nside));
  warn_if_unresolved(options, map.nside, lmax, job);
  const Coefficients alm = Analyser(file, lmax, options, job).run();
  io::AlmHeader header{map.units, map.coordinates, map.nside};
  header.units.resize(alm.sets(), map.units.back());
  io::write_alm(begin_writing(options, job), header, alm.layout(), alm.all(),
                options.output.float32.value_or(false));
}

void alm2map(const Options& options, Job& job) {
  check_output(options);
  job.record("tesseral alm2map " + options.table.path);
  const io::AlmFile file(options.table.path, options.table.hdu);
  const io::AlmHeader& stored = file.header();
  const std::int64_t lmax = std::min(options.transform.lmax.value_or(kMaxLmax), file.lmax());
  io::MapHeader header;
  header.nside = choose_nside(options, stored.nside, lmax, job);
  header.units = stored.units;
  header.coordinates = stored.coordinates;
  const Coefficients alm(AlmLayout::triangular(lmax, std::min(lmax, file.mmax())),
                         stored.components() > 1);
  file.read(alm.layout(), alm.all(), job.warnings());
  write_new_map(alm, header, options, job);
}

void smooth(const Options& options, Job& job) {
  check_output(options);
  job.record("tesseral smooth");
  const io::MapFile file(options.map, job.warnings());
  io::MapHeader header = file.header();
  warn_if_units_differ(file, header.components() % 2, job);
  const std::int64_t lmax = options.transform.lmax.value_or(full_lmax(header.nside));
  Analyser analyser(file, lmax, options, job);
  job.expect(static_cast<double>(header.components()));
  const sky::Beam beam = make_beam(options.beam, lmax, job);
  warn_if_unresolved(options, header.nside, lmax, job, beam);

  const Coefficients alm = analyser.run();
  apply_beam(beam, alm, options);
  const LargeArray<double> maps = synthesise(alm, header, options.transform, job);
  std::span<double> rest = maps.span();
  for (const sky::BadPixels& bad : analyser.bad_pixels()) {
    if (bad.count() > 0) bad.restore(rest.first(header.npix()));
    rest = rest.subspan(header.npix());
  }
  header.float32 = options.output.float32.value_or(header.float32);
  io::FitsOutput output = begin_writing(options, job);
  output.keywords = {{"MAX-LPOL", lmax, "Highest degree l"}};
  io::write_map(output, header, maps.span());
}

void simulate(const Options& options, Job& job) {
  check_output(options);
  job.record("tesseral simulate " + options.table.path);
  io::LabelledSpectra input = io::read_spectra(options.table, job.warnings());
  const std::int64_t available = std::ssize(input.spectra.front().cl) - 1;
  io::MapHeader header;
  header.nside = choose_nside(options, {}, options.transform.lmax.value_or(available), job);
  const std::int64_t lmax = options.transform.lmax.value_or(full_lmax(header.nside));
  const auto has = [&](const char* name) { return find_spectrum(input.spectra, name) != nullptr; };
  const bool polarised = !options.temperature_only && (has("EE") || has("BB"));
  if (!polarised && !has("TT")) {
    throw Error(ErrorCode::invalid_argument, options.table.path + ": it has no TT spectrum");
  }
  // Without a size from the user, the spectra set it, and there is nothing to warn of.
  const bool sized = options.transform.lmax || options.new_map.nside;
  const Coefficients alm(AlmLayout::triangular(sized ? lmax : available), polarised);
  sky::resize_spectra(input.spectra, alm.layout().lmax(), job.warnings());
  header.units.assign(alm.sets(), options.unit.value_or(io::map_unit(input.unit)));
  header.coordinates = input.coordinates;

  const std::uint64_t seed = options.seed ? *options.seed : fresh_seed(job);
  job.begin(kArithmetic, "drawing coefficients");
  sky::simulate_alm(input.spectra, seed, alm.layout(), alm.all(), options.transform.threads);
  write_new_map(alm, header, options, job,
                {{"RANDSEED", std::to_string(seed), "Seed of the random numbers"}});
}

void plot_map(const Options& options, Job& job) {
  check_output(options);
  io::MapSelection selection = options.map;
  selection.single = true;
  const io::MapFile file(selection, job.warnings());
  const io::MapHeader& header = file.header();
  require_memory(8.0 * static_cast<double>(header.npix()),
                 file.path() + ": nside " + std::to_string(header.nside));
  job.begin(kReading, "reading " + file.path());
  const LargeArray<double> map(header.npix());
  // The picture marks bad pixels itself.
  static_cast<void>(file.read(0, map.span(), options.transform.threads));

  job.begin(kArithmetic, "drawing");
  io::MapPicture picture = options.picture;
  picture.title =
      options.title.value_or(io::trimmed(base_name(file.path()) + " " + header.names[0]));
  picture.unit = options.unit.value_or(header.units[0]);
  write_picture(io::mollweide_png(header.nside, map.span(), picture), options, job);
}

void plot_spectra(const Options& options, Job& job) {
  check_output(options);
  io::LabelledSpectra input = io::read_spectra(options.table, job.warnings());
  if (options.transform.lmax) {
    sky::resize_spectra(input.spectra, *options.transform.lmax, job.warnings());
  }
  job.begin(kArithmetic, "drawing");
  const io::SpectraPicture picture{options.title.value_or(base_name(options.table.path)),
                                   options.unit.value_or(io::map_unit(input.unit))};
  write_picture(io::spectra_svg(input.spectra, picture), options, job);
}

}  // namespace tesseral::commands
