// From a user's functions and operators to a checked Model, and from its certificate to a Result.
#pragma once

#include <string>

#include "ellone/recover/parameters.hpp"
#include "ellone/templates/conic.hpp"
#include "solvers/driver.hpp"
#include "solvers/model_certificate.hpp"

namespace ellone {

template <class Real>
class UserModel {
 public:
  // How messages name the parts, and what the blocks must be able to do.
  struct Roles {
    std::string f;
    std::string block;  // with {} for its number
    bool Abilities::*block_ability;
    std::vector<Parameter> parameters;
  };

  UserModel(const Function<Real>& f, const std::vector<Constraint<Real>>& blocks,
            const Roles& roles, const Options& options);

  const Model<Real>& model() const { return model_; }
  const std::string& variant() const { return variant_; }
  // The warm start, or 0.
  View<const Real> start() const { return start_; }
  ModelCertificate<Real>& certificate() { return *certificate_; }
  Driver& driver() { return *driver_; }

  // Tests the adjoints and finds the norms, for calls; then runs the solver that `solve` sets up.
  void run(const std::function<Status()>& solve, Result<Real>& result);
  // The status after that outcome of the solver, unless there is a proof.
  Status status_after(Outcome outcome);

 private:
  void examine(Block<Real>& block, const std::string& name);

  std::string variant_;
  Budget budget_;
  Workspace workspace_;
  Model<Real> model_;
  std::vector<std::string> names_;
  Buffer<Real> start_;
  std::optional<ModelCertificate<Real>> certificate_;
  std::optional<Driver> driver_;
};

}  // namespace ellone
