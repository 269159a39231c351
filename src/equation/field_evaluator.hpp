#pragma once

#include "equation/deferred_failure.hpp"
#include "equation/multiplier.hpp"
#include "equation/term.hpp"
#include "formula/field_formula.hpp"
#include "grid/break_points.hpp"

namespace fnls {

/// Evaluates a FieldFormula on this rank's points, a block at a time. Only the results of derivatives and filters, and
/// a few parts that depend on the position alone, are kept for all points. Each is computed again only after one of its
/// inputs has been set. Nothing allocates after the constructor, and every call is collective unless it says otherwise.
///
/// Outside a shape all results are zero. A value that does not exist counts as zero, until report_failure() throws.
class FieldEvaluator {
 public:
  /// Whether a value that does not exist is a failure, or only spoils the results that it enters.
  enum class Missing { fails, spreads };

  /// `transform` is that of the grid's embedding, and `medium_and_shape` may be null. All three must outlive this.
  FieldEvaluator(const FieldFormula& formula, const Grid& grid, Transform& transform,
                 const MediumAndShape* medium_and_shape, Missing missing = Missing::fails);
  /// Evaluates a formula that was made from the sibling's, such as its derivative, and shares the tables of the
  /// filters.
  FieldEvaluator(const FieldFormula& formula, const FieldEvaluator& sibling);
  FieldEvaluator(const FieldEvaluator&) = delete;

  /// The memory of an evaluator, in complex arrays of a field's size. The tables of the filters are not counted.
  static double fields_kept(const FieldFormula& formula);

  /// The time is 0 at first.
  void set_time(double time);
  /// These three are not collective. They keep pointers, and must be called again when the values change. A mention of
  /// white() that has no values counts as zero.
  void set_fields(const Level& level);
  void set_change(const Level& change);
  void set_white(std::size_t mention, const double* values);

  /// targets[k] += factor · result k, for the targets that are not null. No target may be an input.
  void add_to(Complex factor, const Targets& targets);
  /// targets[k] = result k, for the targets that are not null. The targets may be the fields.
  void write_to(const Targets& targets);
  /// Sets sums[k] to this rank's share of the sum of result k over the points.
  void integrals(std::vector<Complex>& sums);
  /// Returns the largest modulus of any result on this rank.
  double largest();

  /// Takes the transforms and integrals that are out of date. The four functions above do that themselves.
  void prepare();
  /// These two are not collective, and take at most Block::longest points, at which their pointers begin.
  /// add_on_stretch() needs prepare() first. on_stretch() writes the results of a pointwise formula for other fields.
  void add_on_stretch(Index first, Index count, Complex factor, const Targets& targets);
  void on_stretch(const Densities::Starts& fields, Index first, Index count, const Targets& targets);
  /// Like on_stretch(), but returns the sum of the first result as integrals() takes it.
  Complex sum_on_stretch(const Densities::Starts& fields, Index first, Index count);

  void report_failure() { failure_.share(grid_.comm()); }
  /// The operator of a step that is a derivative or a filter, of this formula or of one that was made from it.
  const FieldMultiplier& multiplier_of(const FieldFormula& formula, const Program::Step& step) const;

 private:
  using Id = Builder::Id;
  /// The derivatives by their axes, and then the filters by their symbols. Each is made when it is first needed.
  using Multipliers = std::vector<std::unique_ptr<FieldMultiplier>>;

  /// How the values of a step come about.
  enum class Kind {
    pointwise,  ///< from its arguments on each block
    input,      ///< from an array or from the grid
    uniform,    ///< once for all points
    integral,
    multiplier,
    stored  ///< once for the whole run
  };

  struct Node {
    Kind kind = Kind::pointwise;
    Dependence dependence;
    FieldInput input{};
    bool known_real = false;
    /// Its values on the present block, and the room for them: the real parts and then the imaginary ones.
    Block block;
    Reals buffer;
    /// The room for its means over the limits at the user's breaks, if there are any.
    Reals means;

    // The other members serve the kinds that are computed before the blocks are.
    bool out_of_date = true;
    /// The steps to take on each block for its argument or, if it is stored, for itself.
    Steps plan;
    Complex uniform_value;
    const FieldMultiplier* multiplier = nullptr;
    Field transformed;
    Reals stored_real, stored_imaginary;
  };

  FieldEvaluator(const FieldFormula& formula, const Grid& grid, Transform& transform,
                 const MediumAndShape* medium_and_shape, Missing missing, std::shared_ptr<Multipliers> multipliers);
  static std::vector<Kind> kinds_of(const FieldFormula& formula);
  void set_up(Id id, Kind kind);
  void find_real_steps();
  Steps plan_for(const Steps& goals) const;

  void mark_out_of_date(bool Dependence::*input);
  void refresh(Id id);
  void set_uniform(Node& node, Complex value);
  void apply_multiplier(Id id);
  void store(Id id);

  /// Points `stretch_` at the fields from the point `first` on, and takes the steps of a plan there.
  void run(const Steps& plan, Index first, Index count);
  void run_on_stretch(const Steps& plan, Index first, Index count);
  void take_steps(const Steps& plan, Index first, Index count);
  /// Takes the steps once for each direction from which a point can be approached, and leaves their means.
  void take_steps_around_breaks(const Steps& plan, Index first, Index count);
  void load_input(Node& node, Index first, Index count);
  /// Returns the values of a step on the present block, with zeros outside the shape and for missing values.
  Block checked(Id id, Index first, Index count);
  /// Formulas work on the values of u, whereas a Field may hold weights. These three convert a stretch.
  Block values_of_field(const Complex* field, Index first, Index count, Node& node);
  Block as_field(Id id, Index first, Index count);
  Complex sum_with_weights(Id id, Index first, Index count);
  void note_missing_value(Id id, Complex value, Index first, Index offset);

  const Grid& grid_;
  Transform& transform_;
  /// Null unless there is a shape.
  const MediumAndShape* shape_;
  Missing missing_;
  std::shared_ptr<Multipliers> multipliers_;
  FieldFormula formula_;
  /// One for each step of the program.
  std::vector<Node> nodes_;
  /// The steps that are computed before the blocks are, and those that give the results on a block.
  Steps prepared_, plan_;

  /// It is empty unless the formula depends on the position.
  std::vector<BreakPoint> break_points_;
  /// The direction from which the points on breaks are being approached.
  std::size_t approach_ = 0;

  double time_ = 0;
  Densities::Starts fields_{}, changes_{}, stretch_{};
  const double* response_ = nullptr;
  std::vector<const double*> white_;

  Reals checked_;
  DeferredFailure failure_;
};

}  // namespace fnls
