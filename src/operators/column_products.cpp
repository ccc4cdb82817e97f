#include "operators/column_products.hpp"

#include "core/vector_math.hpp"

namespace ellone {

// With P and Q the products with the real and the imaginary parts of x, A x = P + i Q.
void multiply_columns(const Columns& columns, const Space& domain, const Space& range,
                      View<const double> X, Index count, View<double> Y, Workspace& workspace) {
  const Index n = domain.real_size(), m = range.real_size(), parts = width(domain.field);
  std::vector<Index> listed;
  std::vector<double> factors;
  std::vector<char> is_used(n);
  for (Index k = 0; k < count; ++k) {
    const double* x = &X[k * n];
    for (Index j = 0; j < n; ++j) is_used[j] = static_cast<char>(is_used[j] | (x[j] != 0 ? 1 : 0));
  }
  for (Index j = 0; j < domain.size(); ++j) {
    if (is_used[j * parts] == 0 && is_used[(j + 1) * parts - 1] == 0) continue;
    listed.push_back(j);
    for (Index k = 0; k < count * parts; ++k)
      factors.push_back(-X[k / parts * n + j * parts + k % parts]);
  }
  const auto both_parts = workspace.borrow<double>(parts == 2 ? 2 * Y.size() : 0);
  const View<double> products = parts == 2 ? View<double>(both_parts) : Y;
  VectorMath<double>(workspace.threads()).zero(products);
  columns.subtract(listed, factors.data(), count * parts, products.data(), workspace.threads());
  for (Index k = 0; k < count && parts == 2; ++k) {
    const double* P = &products[2 * k * m];
    const double* Q = P + m;
    for (Index i = 0; i < m; i += 2) {
      Y[k * m + i] = P[i] - Q[i + 1];
      Y[k * m + i + 1] = P[i + 1] + Q[i];
    }
  }
}

offers::ColumnSource as_source(const Columns& stored) {
  const auto list = [&stored](Index j, const offers::AddToRow& add) {
    const Columns::Layout& layout = stored.layout();
    // The last one's memory is used again, unless `add` lists a column itself.
    thread_local SparseLines spare;
    SparseLines column = std::move(spare);
    column.starts.assign(1, 0);
    column.rows.clear();
    column.values.assign(layout.is_sparse ? 0 : layout.length, 0);
    const double minus_one = -1;
    layout.is_sparse ? stored.append(j, column)
                     : stored.subtract({&j, 1}, &minus_one, 1, column.values.data(), 1);
    for (Index p = 0, parts = layout.is_complex ? 2 : 1; p < std::ssize(column.values);
         p += parts) {
      add((layout.is_sparse ? column.rows[p] : p) / parts,
          {column.values[p], parts == 2 ? column.values[p + 1] : 0});
    }
    if (layout.is_sparse) spare = std::move(column);
  };
  return {list, stored.layout().is_sparse};
}

}  // namespace ellone
