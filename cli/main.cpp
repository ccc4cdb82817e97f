#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <csignal>
#include <new>

#include "commands.hpp"
#include "ellone/core/version.hpp"
#include "read_operator.hpp"

namespace ellone::cli {
namespace {

volatile std::sig_atomic_t interrupted = 0;

// The first signal ends the solve at its best point; a second one ends the program.
void stop_on_signals(Options& options) {
  for (const int signal : {SIGINT, SIGTERM}) {
    std::signal(signal, [](int received) {
      interrupted = 1;
      std::signal(received, SIG_DFL);
    });
  }
  options.cancel = [] { return interrupted != 0; };
}

std::string flag_of(std::string name) {
  std::replace(name.begin(), name.end(), '_', '-');
  return "--" + name;
}

// true, false, a number, the array in a file, or a word.
Setting parse_setting(const std::string& text) {
  if (text == "true" || text == "false") return text == "true";
  double number = 0;
  if (CLI::detail::lexical_cast(text, number)) return number;
  if (text.ends_with(".npy")) return read_values(text);
  return text;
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
            for (const std::string& pair : pairs) {
              const auto equals = pair.find('=');
              if (equals == std::string::npos) {
                throw InputError(fmt::format("--options takes NAME=VALUE, not '{}'", pair));
              }
              options.options[pair.substr(0, equals)] = parse_setting(pair.substr(equals + 1));
            }
          },
          "The method's own parameters")
      ->type_name("NAME=VALUE");
}

void add_fits(CLI::App& command, Fit& fit) {
  std::vector<CLI::Option*> earlier;
  for (const Parameter& parameter : fit_parameters()) {
    CLI::Option* flag = command.add_option_function<double>(
        flag_of(parameter.name),
        [&fit, name = parameter.name](double value) { fit = make_fit(name, value); },
        parameter.help);
    flag->type_name("NUMBER")->group("Fit (at most one; with none, A x = b)");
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

CLI::App* add_solve(CLI::App& app, SolveRequest& request) {
  CLI::App* command = app.add_subcommand("solve", "Recover a sparse x from .npy files");
  command->footer(
      "Examples:\n"
      "  ellone solve --matrix A.npy --data b.npy --eps 0.1 -o x.npy --json\n"
      "  ellone solve --transform dct --size 262144 --rows rows.npy --data b.npy --noise 0.1 -o "
      "x.npy\n"
      "Exit status: 0 optimal, 1 finished without a proof, 2 bad input.");
  const auto file = [&](const char* flag, std::string& path, const char* help, const char* group) {
    return command->add_option(flag, path, help)->type_name("FILE")->group(group);
  };
  OperatorRequest& A = request.A;
  auto* matrix = file("--matrix", A.matrix, "The matrix A", "Problem");
  auto* transform = command->add_option("--transform", A.transform,
                                        "Or a transform: dct, dft, hadamard, identity");
  transform->type_name("NAME")->group("Problem")->excludes(matrix);
  command->add_option("--size", A.size, "The shape of x, such as 4096 or 512,512")
      ->delimiter(',')
      ->group("Problem");
  file("--rows,--mask", A.rows, "The rows that were measured: indices from 0, or a boolean mask",
       "Problem");
  auto* wavelet = command->add_option("--wavelet", A.wavelet,
                                      "Make x the coefficients in this wavelet basis, such as db4");
  wavelet->type_name("NAME")->group("Problem");
  command->add_option("--penalty", request.penalty, "R(x)")
      ->check(CLI::IsMember({"l1", "tv", "anisotropic-tv", "nuclear", "squared-l2"}))
      ->capture_default_str()
      ->group("Problem");
  command
      ->add_option("--analysis", request.analysis,
                   "Take the l1 norm of this transform of x: dct, dft, or a wavelet")
      ->type_name("NAME")
      ->group("Problem")
      ->excludes(wavelet);
  file("--groups", request.groups,
       "A whole-number label for each entry: take the l1 norm of the groups' lengths", "Problem")
      ->excludes("--analysis");
  command
      ->add_option("--squared-l2", request.squared_l2,
                   "Add this multiple of half the squared norm of x to R(x)")
      ->type_name("NUMBER")
      ->group("Problem");
  auto* reweight =
      command
          ->add_option("--reweight", request.reweight, "Reweight the l1 norm up to this many times")
          ->group("Problem");
  command->add_option("--epsilon", request.epsilon, "The size at which reweighting halves a weight")
      ->type_name("NUMBER")
      ->group("Problem")
      ->needs(reweight);
  command->add_option("--levels", A.levels, "The levels of the wavelet")
      ->check(CLI::PositiveNumber.description(""))
      ->group("Problem");
  file("--data", request.data, "The measurements b", "Problem")->required();
  file("--weights", request.weights, "A weight for each term of the l1 norm", "Problem");
  add_bounds(*command, request.bounds);
  file("--warm-start", request.warm_start, "An x to start from", "Problem");
  add_fits(*command, request.fit);
  add_options(*command, request.options);
  file("-o,--output", request.output, "Where to write x", "Output");
  command
      ->add_option("--debias", request.debias,
                   "Write the least-squares fit on the entries of x above this size instead")
      ->type_name("NUMBER")
      ->group("Output");
  file("--dual", request.dual, "Where to write the dual point that proves it", "Output");
  command->add_flag("--json", request.json, "Print the result as JSON")->group("Output");
  return command;
}

void add_demo(CLI::App& app, DemoRequest& request) {
  CLI::App* command =
      app.add_subcommand("demo", "Generate a sparse signal, measure it and recover it");
  command->footer("Example:\n  ellone demo --size 1048576 --decibels 60");
  command->add_option("--size", request.size, "The length of the signal")->capture_default_str();
  command->add_option("--decibels", request.decibels, "Its dynamic range")->capture_default_str();
  command->add_option("--seed", request.seed, "The seed of the generator")->capture_default_str();
  command->add_flag("--json", request.json, "Print the result as JSON");
  add_options(*command, request.options);
}

CLI::App* add_generate(CLI::App& app, GenerateRequest& request) {
  CLI::App* command =
      app.add_subcommand("generate", "Write a test problem, and print a command that solves it");
  command->footer("Example:\n  ellone generate --size 65536 --decibels 60 --noise 0.1 -o problem");
  command->option_defaults()->always_capture_default();
  command->add_option("--signal", request.signal, "The kind of x")
      ->check(CLI::IsMember({"dynamic-range", "gaussian", "haar", "squares", "phantom", "radar"}));
  command->add_option("--operator", request.sensing, "The kind of A")
      ->check(CLI::IsMember({"dct", "dft", "hadamard", "radial", "gaussian", "orthonormal"}));
  command->add_option("--size", request.size,
                      "The length of x, by default 4096; or an image's side, 256");
  command->add_option("--measurements", request.measurements,
                      "By default an eighth of the entries of x");
  command->add_option("--nonzeros", request.nonzeros,
                      "By default a fifth of the measurements; or the squares, 10");
  command->add_option("--decibels", request.decibels,
                      "The dynamic range of dynamic-range and squares");
  command->add_option("--image", request.image, "The .npy file that haar transforms");
  command->add_option("--sigma1", request.sigma1, "The deviation of the noise on x");
  command->add_option("--sigma2,--noise", request.sigma2, "The deviation of the noise on b");
  command->add_option("--seed", request.seed, "The seed of the generators");
  command
      ->add_option("-o,--output", request.folder,
                   "The folder for x.npy, b.npy, and rows.npy or A.npy")
      ->required();
  return command;
}

CLI::App* add_image_task(CLI::App& image, ImageRequest& request, const char* name, const char* help,
                         const char* example) {
  CLI::App* task = image.add_subcommand(name, help);
  task->footer(fmt::format("Example:\n  ellone image {} {}", name, example));
  task->callback([&request, name] { request.task = name; });
  task->add_option("input", request.input, "A .png, .tif, .npy or .cfl file")
      ->type_name("FILE")
      ->required();
  task->add_option("-o,--output", request.output,
                   "Where to write the image, in any of those formats")
      ->type_name("FILE")
      ->required();
  task->add_flag("--json", request.json, "Print the result as JSON");
  task->add_option("--penalty", request.penalty,
                   "R(x); wavelet is the l1 norm of an undecimated transform")
      ->check(CLI::IsMember({"tv", "anisotropic-tv", "wavelet"}))
      ->capture_default_str()
      ->group("Problem");
  task->add_flag("--periodic", request.periodic,
                 "Let the total variation wrap around, as BART's does")
      ->group("Problem");
  task->add_option("--wavelet", request.wavelet, "The wavelet")
      ->type_name("NAME")
      ->capture_default_str()
      ->group("Problem");
  task->add_option("--wavelet-weight", request.wavelet_weight,
                   "Add this multiple of the wavelet norm to the total variation")
      ->type_name("NUMBER")
      ->group("Problem");
  add_bounds(*task, request.bounds);
  add_fits(*task, request.fit);
  add_options(*task, request.options);
  return task;
}

CLI::App* add_image(CLI::App& app, ImageRequest& request) {
  CLI::App* image = app.add_subcommand(
      "image", "Denoise, inpaint or deblur an image, or reconstruct one from k-space");
  image->require_subcommand(1);
  image->footer("Example:\n  ellone image denoise noisy.png -o clean.png");
  CLI::App* denoise = add_image_task(*image, request, "denoise",
                                     "Take noise away; without a fit, its level is estimated",
                                     "noisy.png -o clean.png");
  CLI::App* inpaint = add_image_task(*image, request, "inpaint",
                                     "Fill in the pixels that a mask or NaN marks as missing",
                                     "torn.png --mask known.png -o whole.png");
  CLI::App* deblur = add_image_task(*image, request, "deblur",
                                    "Undo a known blur; without a fit, the noise is estimated",
                                    "blurred.tif --kernel psf.npy -o sharp.tif");
  CLI::App* mri =
      add_image_task(*image, request, "mri", "Reconstruct from centred Cartesian k-space",
                     "kspace.cfl --maps maps.cfl --lam 0.01 -o image.cfl");
  for (CLI::App* task : {denoise, inpaint, deblur}) {
    task->add_flag("--channels", request.channels,
                   "The last axis of the array is colour, not space")
        ->group("Problem");
  }
  for (CLI::App* task : {inpaint, mri}) {
    auto* mask = task->add_option("--mask", request.mask, "Not 0 where the data are known")
                     ->type_name("FILE")
                     ->group("Problem");
    task->add_flag("--invert-mask", request.invert_mask, "The mask marks what is missing instead")
        ->needs(mask)
        ->group("Problem");
  }
  deblur->add_option("--kernel", request.kernel, "The blur; a picture is scaled to sum to 1")
      ->type_name("FILE")
      ->required()
      ->group("Problem");
  deblur->add_option("--boundary", request.boundary, "What lay beyond the edges")
      ->check(CLI::IsMember({"unknown", "circular", "zero"}))
      ->capture_default_str()
      ->group("Problem");
  mri->add_option("--maps", request.maps, "The coils' sensitivities, of the shape of the k-space")
      ->type_name("FILE")
      ->group("Problem");
  return image;
}

CLI::App* add_complete(CLI::App& app, CompleteRequest& request) {
  CLI::App* command = app.add_subcommand("complete", "Fill in a matrix of low rank");
  command->footer("Example:\n  ellone complete ratings.csv --lam-ratio 0.05 -o filled.csv");
  const auto file = [&](const char* flag, std::string& path, const char* help) {
    return command->add_option(flag, path, help)->type_name("FILE");
  };
  file("input", request.input,
       "A table or .npy file in which empty cells, NA or NaN are missing; or a .mtx file")
      ->required();
  file("-o,--output", request.output, "Where to write the whole matrix, in any of those formats");
  file("--predict", request.predict, "A .mtx file: write only the entries that it lists");
  file("--factors", request.factors, "Write U.npy, s.npy and Vh.npy, with this before their names")
      ->type_name("PREFIX");
  command->add_flag_function(
      "--header,!--no-header", [&request](auto count) { request.layout.header = count > 0; },
      "Whether the table's first line holds names; by default its cells tell");
  command->add_flag_function(
      "--row-names,!--no-row-names",
      [&request](auto count) { request.layout.row_names = count > 0; },
      "The same of its first column");
  command->add_flag("--json", request.json, "Print the result as JSON");
  add_fits(*command, request.fit);
  add_options(*command, request.options);
  for (const char* flag : {"--delta", "--method", "--real", "--stop", "--options"})
    command->get_option(flag)->group("");
  return command;
}

int run(int argc, char** argv) {
  CLI::App app("Sparse recovery with a proof of optimality", "ellone");
  app.set_version_flag("--version", fmt::format("ellone {}", version()));
  app.require_subcommand(0, 1);
  SolveRequest solve_request;
  DemoRequest demo_request;
  const CLI::App* solve_command = add_solve(app, solve_request);
  ImageRequest image_request;
  const CLI::App* image_command = add_image(app, image_request);
  CompleteRequest complete_request;
  const CLI::App* complete_command = add_complete(app, complete_request);
  GenerateRequest generate_request;
  const CLI::App* generate_command = add_generate(app, generate_request);
  add_demo(app, demo_request);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : bad_input;
  }
  if (app.get_subcommands().empty()) {
    fmt::print(stderr, "{}", app.help());
    return bad_input;
  }
  if (generate_command->parsed()) return generate(generate_request);
  for (Options* options : {&solve_request.options, &image_request.options,
                           &complete_request.options, &demo_request.options}) {
    stop_on_signals(*options);
  }
  if (image_command->parsed()) return image(image_request);
  if (complete_command->parsed()) return complete(complete_request);
  return solve_command->parsed() ? solve(solve_request) : demo(demo_request);
}

}  // namespace
}  // namespace ellone::cli

int main(int argc, char** argv) {
  try {
    return ellone::cli::run(argc, argv);
  } catch (const std::bad_alloc&) {
    std::fputs("ellone: the problem does not fit in memory\n", stderr);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "ellone: %s\n", error.what());
  }
  return ellone::cli::bad_input;
}
