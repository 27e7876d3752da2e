using TrainWatch.Bounds.Arithmetic;
using TrainWatch.Bounds.Expressions;
using TrainWatch.Bounds.Problems;
using TrainWatch.Bounds.Proofs;
using TrainWatch.Bounds.Sampling;

namespace TrainWatch.Bounds.Fields;

/// <summary>
/// A linear PDE on a box, with signs chosen so that a maximum principle holds: where a function is non-negative
/// everywhere and zero at one point, L of it is at most zero there, or B of it is for a condition in use there.
/// </summary>
internal abstract class ComparisonEquation(ParsedProblem problem, BoundMethod method, LinearOperator interior, IReadOnlyList<SideCondition> conditions)
    : ErrorEquation(problem, method)
{
    public LinearOperator Interior => interior;

    /// <summary>The conditions that the bound rests on.</summary>
    public IReadOnlyList<SideCondition> Conditions => conditions;

    /// <summary>The refusal when no barrier is found.</summary>
    public abstract string NoBarrier { get; }

    public override IReadOnlyDictionary<Derivative, string> NeededColumns => field ??=
        (Problem.Text.ExactConditions ? [] : InConditions).ToDictionary(derivative => derivative, _ => MismatchNeed);

    public override IReadOnlyList<Derivative> CheckedColumns => [.. InConditions.Prepend(new(0)).Distinct()];

    /// <summary>The axis along which the solution evolves and where it starts, if there is one.</summary>
    protected abstract (int Axis, double Start)? Origin { get; }

    private IEnumerable<Derivative> InConditions => conditions.SelectMany(condition => condition.Terms).Select(term => term.Derivative).Distinct();

    public override IGridMethod Prepare(AxisCells[] axes) => new SampledComparison(this, axes);

    public override IProofMethod Prepare(NetworkEncloser network) => new ProvenComparison(this, network);

    public CellOperator On(BoxCells cells) => new(cells, interior, conditions, IsUsed);

    /// <summary>A majorant that, unlike a barrier, knows where in the domain a defect lies.</summary>
    public abstract IMajorant LocalMajorant(CellOperator equation);

    public Assessment Conclude(BoxCells cells, double[] bounds) => Assessment.Of(new(cells.Edges, [bounds], Origin), Problem);

    /// <summary>Whether the maximum principle needs a condition on the part of its side within a box.</summary>
    protected abstract bool IsUsed(SideCondition condition, Interval[] box);
}
