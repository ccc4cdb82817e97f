#include "solves.hpp"

#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include <chrono>

namespace ellone::python {
namespace {

nb::tuple fields_of(const Record& record) {
  return nb::make_tuple(record.iteration, record.calls, record.objective, record.residual_norm,
                        record.gap, record.seconds);
}

// The Python function gets the record's fields and a function that fetches x, which goes dead when
// the call returns.
std::function<bool(const Progress&)> wrap_callback(nb::handle function) {
  if (function.is_none()) return {};
  return [function](const Progress& progress) {
    const nb::gil_scoped_acquire lock;
    const auto alive = std::make_shared<const Progress*>(&progress);
    const auto fetch = nb::cpp_function([weak = std::weak_ptr(alive)]() -> nb::object {
      const auto current = weak.lock();
      return current ? to_numpy((*current)->x()) : nb::none();
    });
    return nb::cast<bool>(function(fields_of(progress), fetch, progress.penalty, progress.lam));
  };
}

// Runs Python's signal handlers now and then, and keeps what they raise.
class SignalWatch {
 public:
  bool operator()() {
    if (const auto thrown = std::current_exception()) return is_interruption(thrown);
    const auto now = std::chrono::steady_clock::now();
    if (now < next_) return false;
    next_ = now + interval;
    const nb::gil_scoped_acquire lock;
    if (PyErr_CheckSignals() == 0) return false;
    raised = nb::borrow(nb::python_error().value());
    return true;
  }

  nb::object raised = nb::none();

 private:
  // Ctrl-C may as well land in the user's operator or callback.
  bool is_interruption(const std::exception_ptr& thrown) {
    try {
      std::rethrow_exception(thrown);
    } catch (const nb::python_error& error) {
      const nb::gil_scoped_acquire lock;
      if (!error.matches(PyExc_KeyboardInterrupt)) return false;
      raised = nb::borrow(error.value());
      return true;
    } catch (...) {
      return false;
    }
  }

  static constexpr std::chrono::milliseconds interval{50};
  std::chrono::steady_clock::time_point next_ = std::chrono::steady_clock::now() + interval;
};

Options options_of(const nb::dict& given) {
  Options options;
  for (const auto& [name, value] : settings_of(given["settings"])) {
    // Which methods there are is for the solve to say.
    name == "method" ? void(options.method = to_string(value)) : set_option(options, name, value);
  }
  options.options = settings_of(given["options"]);
  options.bounds = {values_of(given["lower"]), values_of(given["upper"])};
  options.warm_start = {values_of(given["warm_x"]), values_of(given["warm_dual"])};
  options.callback = wrap_callback(given["callback"]);
  options.log = [](std::string_view line) {
    const nb::gil_scoped_acquire lock;
    nb::print(nb::str(line.data(), line.size()));
  };
  if (const nb::handle draw = given["progress"]; !draw.is_none()) {
    options.progress = [draw](std::string_view line) {
      const nb::gil_scoped_acquire lock;
      draw(line);
    };
  }
  return options;
}

}  // namespace

std::map<std::string, Setting> settings_of(nb::handle given) {
  std::map<std::string, Setting> settings;
  for (const auto& [name, value] : nb::cast<nb::dict>(given)) {
    Setting& setting = settings[nb::cast<std::string>(name)];
    if (nb::isinstance<nb::bool_>(value)) {
      setting = nb::cast<bool>(value);
    } else if (nb::isinstance<nb::str>(value)) {
      setting = nb::cast<std::string>(value);
    } else if (nb::isinstance<nb::tuple>(value)) {
      setting = values_of(value);
    } else {
      setting = nb::cast<double>(value);
    }
  }
  return settings;
}

nb::list rows_of(const std::vector<Record>& history) {
  nb::list rows;
  for (const Record& record : history) rows.append(fields_of(record));
  return rows;
}

Values values_of(nb::handle given) {
  if (given.is_none()) return {};
  return Data<double>(view(nb::cast<Flat<const double>>(given[0])),
                      field_of(nb::cast<bool>(given[1])));
}

nb::object run_solve(const nb::dict& given, const std::function<void(const Options&)>& solve) {
  Options options = options_of(given);
  SignalWatch watch;
  if (nb::cast<bool>(given["watch_signals"])) options.cancel = std::ref(watch);
  const Team* team = team_of(given, "team");
  {
    const nb::gil_scoped_release unlocked;
    team != nullptr ? team->solve(options, solve) : solve(options);
  }
  return watch.raised;
}

nb::dict summary_fields(const Summary& result) {
  nb::dict fields;
  fields["x_shape"] = result.x_space.shape.lengths();
  fields["dual_shape"] = result.dual_space.shape.lengths();
  fields["status"] = to_string(result.status);
  fields["objective"] = result.objective;
  fields["residual_norm"] = result.residual_norm;
  fields["gap"] = result.gap;
  fields["lower_bound"] = result.lower_bound;
  fields["lam"] = result.lam;
  fields["iterations"] = result.iterations;
  fields["calls"] = result.calls;
  fields["method"] = result.method;
  fields["seconds"] = result.seconds;
  fields["history"] = rows_of(result.history);
  return fields;
}

}  // namespace ellone::python
