using TrainWatch.Bounds.Arithmetic;
using TrainWatch.Bounds.Expressions;
using TrainWatch.Bounds.Ode.Staged;
using TrainWatch.Bounds.Proofs;
using TrainWatch.Bounds.Sampling;

namespace TrainWatch.Bounds.Ode;

/// <summary>What all families of ordinary differential equations share: their columns, and the way to an envelope.</summary>
internal abstract class OdeEquation(OdeSystem system, PointCondition[] conditions, BoundMethod method)
    : ErrorEquation(system.Problem, method)
{
    public OdeSystem System => system;

    /// <summary>An envelope holds one mismatch for each.</summary>
    public PointCondition[] Conditions => conditions;

    /// <summary>The time from which the solution evolves; undefined if it does not.</summary>
    public virtual Interval Origin => Interval.Undefined;

    public override string Family =>
        (system.Tops.Length == 1 ? $"{Kind} ODE of order {system.Size}" : $"system of {system.Tops.Length} {Kind} ODEs")
        + (system.IsLinear ? $" with {(system.HasConstantCoefficients ? "constant" : "variable")} coefficients" : "");

    public override IReadOnlyDictionary<Derivative, string> NeededColumns =>
        field ??= system
            .State.Where(state => NeedsValueOf(state) || (IsInConditions(state) && !Problem.Text.ExactConditions))
            .ToDictionary(state => state, state => NeedsValueOf(state) ? NonlinearNeed : MismatchNeed);

    public override IReadOnlyList<Derivative> CheckedColumns =>
        [.. system.State.Where(state => state.Order == 0 || IsInConditions(state) || NeedsValueOf(state))];

    private string Kind => system.IsLinear ? "linear" : "nonlinear";

    public override IGridMethod Prepare(AxisCells[] axes) => new SampledOde(this, axes[0]);

    public override IProofMethod Prepare(NetworkEncloser network) => new ProvenOde(this, network);

    /// <summary>Whether the solver needs the network's own value of a state, on every cell.</summary>
    public virtual bool NeedsValueOf(Derivative state) => system.NeedsValueOf(state);

    public abstract ILineSolver Solver(double[] edges);

    /// <summary>A far quicker and smaller solver for cubic envelopes; null where its premises fail.</summary>
    public abstract StagedSolver? Staged(double[] edges);

    /// <summary>What bounds by unknown and cell amount to.</summary>
    public virtual Assessment Conclude(Grid edges, double[][] bounds) =>
        Assessment.Of(new(edges, bounds, Origin.IsDefined ? (0, Origin.Middle) : null), Problem);

    private bool IsInConditions(Derivative state) =>
        conditions.Any(condition => condition.Terms.Any(term => system.State[term.State] == state));
}
