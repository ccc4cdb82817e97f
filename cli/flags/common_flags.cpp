#include <fmt/format.h>

#include "ellone/core/suggestion.hpp"
#include "flags/flags.hpp"

namespace ellone::cli {
namespace {

std::string flag_of(std::string name) {
  std::replace(name.begin(), name.end(), '_', '-');
  return "--" + name;
}

// true, false, a number, the array in a file, or a word.
Setting parse_setting(const std::string& text) {
  if (text == "true" || text == "false") return text == "true";
  double number = 0;
  if (CLI::detail::lexical_cast(text, number)) return number;
  if (!FileName(text).extension.empty()) return read_array(text, ReadRules().secondary()).values;
  return text;
}

}  // namespace

std::map<std::string, Setting> parse_settings(const std::vector<std::string>& pairs) {
  std::map<std::string, Setting> settings;
  for (const std::string& pair : pairs) {
    const auto equals = pair.find('=');
    if (equals == std::string::npos)
      throw InputError(fmt::format("--options takes NAME=VALUE, not '{}'", pair));
    settings[pair.substr(0, equals)] = parse_setting(pair.substr(equals + 1));
  }
  return settings;
}

CLI::Validator one_of(const std::vector<std::string>& words) {
  const std::string list = fmt::format("{}", fmt::join(words, ", "));
  return {[=](const std::string& word) {
            if (std::ranges::count(words, word) > 0) return std::string();
            return fmt::format("'{}'{} is not in {}", word, suggestion(word, words), list);
          },
          fmt::format("{{{}}}", fmt::join(words, ","))};
}

void add_options(CLI::App& command, Options& options) {
  for (const Parameter& parameter : option_parameters()) {
    const std::string name = parameter.name;
    if (parameter.type == Parameter::Type::flag) {
      command
          .add_flag_callback(
              flag_of(name), [&options, name] { set_option(options, name, true); }, parameter.help)
          ->group("Options");
      continue;
    }
    command
        .add_option_function<std::string>(
            flag_of(name),
            [&options, name](const std::string& text) {
              set_option(options, name, parse_setting(text));
            },
            parameter.type == Parameter::Type::text ? parameter.help + ": " + parameter.range
                                                    : parameter.help)
        ->type_name(parameter.type == Parameter::Type::text ? "NAME" : "NUMBER")
        ->default_str(to_string(get_option(options, name)));
  }
  command
      .add_option_function<std::vector<std::string>>(
          "--options",
          [&options](const std::vector<std::string>& pairs) {
            options.options = parse_settings(pairs);
          },
          "The method's own parameters")
      ->type_name("NAME=VALUE");
}

void add_fits(CLI::App& command, Fit& fit, const std::string& without_one) {
  std::vector<CLI::Option*> earlier;
  for (const Parameter& parameter : fit_parameters()) {
    CLI::Option* flag = command.add_option_function<double>(
        flag_of(parameter.name),
        [&fit, name = parameter.name](double value) { fit = make_fit(name, value); },
        parameter.help);
    flag->type_name("NUMBER")->group("Fit (at most one; with none, " + without_one + ")");
    for (CLI::Option* other : earlier) flag->excludes(other);
    earlier.push_back(flag);
  }
}

void add_bounds(CLI::App& command, std::vector<std::string>& bounds) {
  command.add_option("--bounds", bounds, "LOWER UPPER: numbers, files, or none")
      ->expected(2)
      ->allow_extra_args(false)
      ->delimiter(',')
      ->group("Problem");
}

void add_closing(CLI::App& command, Request& request) {
  command.add_option("--report", request.report, "Where to write an HTML page about the result")
      ->type_name("FILE")
      ->group("Output");
  command.add_flag("--json", request.json, "Print the result as JSON")->group("Output");
}

}  // namespace ellone::cli
