#include "tools/report/monitor.h"

#include <cerrno>
#include <cstdio>
#include <system_error>

#include "radio/realtime.h"
#include "radio/support.h"

namespace ebb::report {

Subject subject_of(const std::string& path, const sim::Scenario& scenario, std::string command,
                   sim::PhyKind phy) {
  return {.name = path.substr(path.rfind('/') + 1),
          .command = std::move(command),
          .has_samples = phy == sim::PhyKind::samples,
          .cells = scenario.cells,
          .max_dl_transmissions = scenario.mac.max_dl_transmissions};
}

Monitor::Monitor(Subject subject, Detail detail)
    : history_(std::move(subject)), collector_(history_.subject.cells, detail) {}

void Monitor::absorb() {
  const std::lock_guard lock(mutex_);
  while (const std::optional<Event> event = collector_.pop()) history_.add(*event);
  history_.dropped_events = collector_.dropped();
}

std::jthread Monitor::follow(std::function<Health()> health) {
  return std::jthread([this, health = std::move(health)](const std::stop_token& stop) {
    constexpr int kPauseMs = 10;
    constexpr int kRoundsPerHealth = 10;
    radio::leave_real_time();
    for (int64_t round = 0; !stop.stop_requested(); ++round) {
      radio::sleep_ms(kPauseMs);
      absorb();
      if (round % kRoundsPerHealth != 0) continue;
      const Health latest = health();
      const std::lock_guard lock(mutex_);
      history_.health = latest;
    }
  });
}

void Monitor::finish(const sim::Summary& summary, std::optional<radio::Counters> radio) {
  absorb();  // To make room.
  collector_.flush();
  absorb();
  const std::lock_guard lock(mutex_);
  history_.health = {.metrics = summary.metrics,
                     .radio = radio,
                     .violations = summary.findings ? std::optional(summary.violations()) : std::nullopt,
                     .corrupt_blocks = summary.corrupt_blocks()};
  history_.finished = true;
}

void Monitor::save(const std::string& path) const {
  const std::string html = page_html(data(Span::whole));
  std::FILE* file = std::fopen(path.c_str(), "w");
  int error = file != nullptr && std::fwrite(html.data(), 1, html.size(), file) == html.size() ? 0 : errno;
  if (file != nullptr && std::fclose(file) != 0 && error == 0) error = errno;
  if (error != 0) throw std::system_error(error, std::generic_category(), "cannot write the report " + path);
}

tools::Json Monitor::data(Span span) const {
  const std::lock_guard lock(mutex_);
  return page_data(history_, span);
}

std::string Monitor::metrics() const {
  const std::lock_guard lock(mutex_);
  return metrics_text(history_);
}

std::string Monitor::next_table() {
  const std::lock_guard lock(mutex_);
  return table_.next(history_.roster);
}

}  // namespace ebb::report
