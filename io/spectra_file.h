// Spectra and beams in files, be they FITS or text.
#ifndef TESSERAL_IO_SPECTRA_FILE_H_
#define TESSERAL_IO_SPECTRA_FILE_H_

#include <string>
#include <vector>

#include "io/fits_writer.h"
#include "io/text_spectra.h"
#include "sky/beam.h"
#include "sky/spectra.h"

namespace tesseral::io {

// A file, and what the user says of it.
struct TableSelection {
  std::string path;
  std::string hdu = {};  // A number or an EXTNAME; FITS only.
  TextOptions options = {};
};

struct LabelledSpectra {
  sky::Spectra spectra;
  std::string unit = {};  // Such as "K^2". Empty if unknown, like the next.
  std::string coordinates = {};
};

// The unit of the spectrum of two maps, and the reverse for an auto spectrum. Empty if unknown.
std::string spectrum_unit(const std::string& first, const std::string& second);
std::string map_unit(const std::string& spectrum_unit);

// The content tells FITS from text. What was assumed is appended to `warnings`.
LabelledSpectra read_spectra(const TableSelection& selection, std::vector<std::string>& warnings);
sky::Beam read_beam(const TableSelection& selection, std::vector<std::string>& warnings);

std::string spectra_text(const LabelledSpectra& spectra, std::vector<std::string> comments,
                         SpectrumForm form);
// One column for each spectrum, C_l from l = 0, as healpy's read_cl expects.
void write_fits_spectra(const FitsOutput& output, const LabelledSpectra& spectra);

}  // namespace tesseral::io

#endif  // TESSERAL_IO_SPECTRA_FILE_H_
