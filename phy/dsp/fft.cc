#include "phy/dsp/fft.h"

#include <fftw3.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cassert>
#include <cstdint>
#include <cstdlib>
#include <map>
#include <mutex>
#include <string>
#include <tuple>

#include "phy/dsp/aligned.h"

namespace ebb::phy {
namespace {

fftwf_complex* as_fftw(const Complex* array) {
  return reinterpret_cast<fftwf_complex*>(const_cast<Complex*>(array));
}

/// Empty if there is none that can be written to.
std::string cache_directory() {
  const char* cache = std::getenv("XDG_CACHE_HOME");
  const char* home = std::getenv("HOME");
  std::string path;
  if (cache != nullptr && cache[0] == '/') {
    path = cache;
  } else if (home != nullptr && home[0] == '/') {
    path = std::string(home) + "/.cache";
  } else {
    return {};
  }
  mkdir(path.c_str(), S_IRWXU);
  path += "/ebb";
  mkdir(path.c_str(), S_IRWXU);
  return access(path.c_str(), W_OK) == 0 ? path : std::string();
}

/// Plans one transform. FFTW's wisdom is emptied before each attempt, or a plan would depend on those before
/// it.
class Planner {
 public:
  Planner(int size, Fft::Direction direction)
      : size_(size), forward_(direction == Fft::Direction::forward), in_(size), out_(size) {}

  fftwf_plan quick() {
    fftwf_forget_wisdom();
    return plan(FFTW_ESTIMATE);
  }

  fftwf_plan measured() {
    const std::string directory = cache_directory();
    if (directory.empty()) return quick();
    const std::string file = directory + (forward_ ? "/fft-" : "/ifft-") + std::to_string(size_) + ".wisdom";
    if (fftwf_plan kept = load(file)) return kept;
    unlink(file.c_str());  // If it is there, it is damaged or from another FFTW.
    measure_into(file);
    fftwf_plan kept = load(file);
    return kept != nullptr ? kept : quick();
  }

 private:
  fftwf_plan plan(unsigned flags) {
    return fftwf_plan_dft_1d(size_, as_fftw(in_.data()), as_fftw(out_.data()),
                             forward_ ? FFTW_FORWARD : FFTW_BACKWARD, flags);
  }

  fftwf_plan load(const std::string& file) {
    fftwf_forget_wisdom();
    if (fftwf_import_wisdom_from_filename(file.c_str()) == 0) return nullptr;
    return plan(FFTW_MEASURE | FFTW_WISDOM_ONLY);
  }

  /// The file appears whole, and of several processes that measure at once the first one wins.
  void measure_into(const std::string& file) {
    fftwf_forget_wisdom();
    fftwf_destroy_plan(plan(FFTW_MEASURE));
    const std::string draft = file + "." + std::to_string(getpid());
    if (fftwf_export_wisdom_to_filename(draft.c_str()) != 0) std::ignore = link(draft.c_str(), file.c_str());
    unlink(draft.c_str());
  }

  int size_;
  bool forward_;
  AlignedVector<Complex> in_;
  AlignedVector<Complex> out_;
};

}  // namespace

Fft::Fft(int size, Direction direction, Planning planning) : size_(size) {
  // FFTW's planner is not thread-safe. The plans are never freed, so that they outlive every static Fft.
  static std::mutex mutex;
  static auto* const plans = new std::map<std::tuple<int, Direction, Planning>, fftwf_plan>;
  const std::lock_guard lock(mutex);
  fftwf_plan& plan = (*plans)[{size, direction, planning}];
  if (plan == nullptr) {
    Planner planner(size, direction);
    plan = planning == Planning::measured ? planner.measured() : planner.quick();
  }
  plan_ = plan;
}

void Fft::operator()(const Complex* in, Complex* out) const {
  assert(accepts(in) && accepts(out));
  fftwf_execute_dft(plan_, as_fftw(in), as_fftw(out));
}

bool Fft::accepts(const Complex* array) { return reinterpret_cast<uintptr_t>(array) % 16 == 0; }

}  // namespace ebb::phy
