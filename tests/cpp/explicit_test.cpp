// Explicit matrices from C++, alone and over a team. Eigen checks the optimality conditions.
#include <Eigen/SparseCore>
#include <barrier>
#include <thread>

#include "ellone/compare/compare.hpp"
#include "ellone/compare/greedy.hpp"
#include "ellone/distributed/team.hpp"
#include "ellone/operators/matrix.hpp"
#include "helpers.hpp"

namespace ellone::tests {
namespace {

struct Lasso {
  Lasso(Index m, Index n) : A(Eigen::MatrixXd::Map(normal_vector<double>(m * n, 1).data(), m, n)) {
    b = A.leftCols(3).rowwise().sum() +
        0.3 * Eigen::VectorXd::Map(normal_vector<double>(m, 2).data(), m);
  }

  // x is a fixed point of the shrinkage, to a share of lam.
  void expect_solved(const Eigen::VectorXd& x, double lam) const {
    const Eigen::ArrayXd u = x + A.transpose() * (b - A * x);
    EXPECT_LT((x.array() - u.sign() * (u.abs() - lam).max(0)).abs().maxCoeff(), 1e-3 * lam);
  }

  Eigen::MatrixXd A;
  Eigen::VectorXd b;
};

TEST(Explicit, EveryLayoutMeetsTheOptimalityConditions) {
  for (const Lasso& lasso : {Lasso(150, 700), Lasso(1100, 90)}) {
    const Eigen::MatrixXd transposed = lasso.A.transpose();
    const auto by_rows =
        dense_view<double>(lasso.A.rows(), lasso.A.cols(), Order::row_major, transposed);
    for (const auto& A :
         {matrix(lasso.A), by_rows, matrix(Eigen::SparseMatrix<double>(lasso.A.sparseView()))}) {
      for (const Fit fit : {Fit(Lam{0.5}), Fit(Noise{0.3}), Fit(Tau{2})}) {
        const auto r = recover(A, lasso.b, l1<double>(), fit, {.tol = 1e-9});
        EXPECT_EQ(r.status, "optimal");
        lasso.expect_solved(r.x, r.lam);
      }
    }
  }
}

TEST(Explicit, APathSolvesEachPointAndValidates) {
  const Lasso lasso(60, 100);
  const auto found =
      path(matrix(lasso.A), lasso.b, l1<double>(), {.points = 8, .folds = 3}, {.tol = 1e-9});
  for (Index k = 0; k < 8; ++k)
    lasso.expect_solved(found.x.segment(100 * k, 100), found.points[k].lam);
  EXPECT_GT(found.validation.value_or(CrossValidation()).best, 2);
}

TEST(Explicit, AllMethodsAgreeAndTheGreedyOnesFindTheSupport) {
  const Lasso lasso(40, 80);
  const auto A = matrix(lasso.A);
  const auto found = compare(A, lasso.b, l1<double>(), Noise{0.3});
  EXPECT_GT(found.outings.size(), 15);
  for (const Outing& outing : found.outings) EXPECT_LT(outing.l1_error, 0.02) << outing.label;
  EXPECT_GT(omp(A, lasso.b, {.nonzeros = 3}).x.head(3).minCoeff(), 0.8);
  EXPECT_GT(stomp(A, lasso.b, {.eps = 2.5}).x.head(3).minCoeff(), 0.7);
}

// Ranks that are threads.
class ThreadCommunicator final : public Communicator {
 public:
  static constexpr int ranks = 3;
  struct Shared {
    std::barrier<> all{ranks};
    std::array<std::vector<double>, ranks> posted;
  };

  ThreadCommunicator(Shared& shared, int rank) : shared_(shared), rank_(rank) {}
  int rank() const override { return rank_; }
  int size() const override { return ranks; }
  void abort(const std::string& message) override { FAIL() << message; }

  void sum(View<double> values) override {
    shared_.posted[rank_].assign(values.begin(), values.end());
    shared_.all.arrive_and_wait();
    for (Index i = 0; i < values.size(); ++i) {
      values[i] = 0;
      for (const auto& part : shared_.posted) values[i] += part[i];
    }
    shared_.all.arrive_and_wait();
  }

  void gather(View<double> values, const std::vector<Index>& counts) override {
    for (Index k = 0, first = 0; k < ranks; first += counts[k++]) {
      if (k != rank_) std::fill_n(values.data() + first, counts[k], 0.0);
    }
    sum(values);
  }

 private:
  Shared& shared_;
  int rank_;
};

TEST(Explicit, ATeamSolvesFromUnevenAndEmptyShards) {
  const Lasso lasso(120, 400);
  for (const Split split : {Split::columns, Split::rows}) {
    ThreadCommunicator::Shared shared;
    const auto run = [&](int rank) {
      const Team team(std::make_shared<ThreadCommunicator>(shared, rank));
      const bool by_rows = split == Split::rows;
      std::optional<Operator<double>> own;
      if (rank == 0) own = matrix(lasso.A.topLeftCorner(by_rows ? 7 : 120, by_rows ? 400 : 7));
      if (rank == 2)
        own = matrix(lasso.A.bottomRightCorner(by_rows ? 113 : 120, by_rows ? 400 : 393));
      const auto A = sharded(team, own, split);
      team.solve({.tol = 1e-9, .threads = 1}, [&](const Options& options) {
        lasso.expect_solved(recover(A, lasso.b, l1<double>(), Lam{2}, options).x, 2);
      });
    };
    const std::jthread first(run, 1), second(run, 2);
    run(0);
  }
}

}  // namespace
}  // namespace ellone::tests
