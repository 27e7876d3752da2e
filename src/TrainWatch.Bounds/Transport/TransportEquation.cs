using TrainWatch.Bounds.Arithmetic;
using TrainWatch.Bounds.Expressions;
using TrainWatch.Bounds.Fields;
using TrainWatch.Bounds.Problems;
using TrainWatch.Bounds.Sampling;

namespace TrainWatch.Bounds.Transport;

/// <summary>
/// The family a·v_x + b·v_y + c·v = f on a rectangle. At a zero minimum the derivative along the flow (a, b) is at
/// most zero, unless the flow enters there from outside. So the maximum principle needs data on the inflow, and only there.
/// </summary>
internal sealed class TransportEquation : ComparisonEquation
{
    private const int TrialCells = 32;

    private static readonly Derivative Value = new(0);

    private readonly SideCondition[] _given;

    private TransportEquation(ParsedProblem problem, BoundMethod method, LinearOperator flow, SideCondition[] inflow, SideCondition[] given)
        : base(problem, method, flow, inflow) => _given = given;

    public override string Family => "first-order linear PDE";

    public override string NoBarrier => Conditions.DistinctBy(condition => condition.Text).Count() < Conditions.Count
        ? "The flow crosses the periodic sides in both directions, and no bound is available for that."
        : "There may be no unique solution: some curve of the flow never reaches the conditions and is not damped, or errors grow too fast along it to be bounded.";

    protected override IEnumerable<string> FamilyAssumptions =>
        _given.Where(given => !Conditions.Any(used => used.Text == given.Text)).Select(unused => $"The condition {PlainText.Quote(unused.Text.Text)} is not used, because the flow does not enter there.");

    // Time is an axis along which the flow never turns back; of two, the one called t, or else the last.
    protected override (int Axis, double Start)? Origin => Sides
        .Where(side => SignTest.IsPositive(Inward(Interior, side), Box(Problem)))
        .OrderBy(side => Problem.Axes[side.Axis].Name == "t")
        .Select(side => ((int, double)?)(side.Axis, side.Coordinate(Problem).Nearest))
        .LastOrDefault();

    private static Side[] Sides => [new(0, false), new(0, true), new(1, false), new(1, true)];

    public static ErrorEquation? Recognise(ParsedProblem problem, BoundMethod method)
    {
        if (problem is not { Axes.Count: 2, Equations: [var equation] } || LinearOperator.Read(equation) is not { Order: 1 } written)
            return null;

        SideCondition[] given = [.. problem.Conditions.Select(condition => SideCondition.Read(condition, problem))];
        if (given.FirstOrDefault(condition => condition.Terms.Any(term => term.Derivative != Value)) is { } onDerivative)
            throw onDerivative.Text.Error("a first-order equation takes conditions on the unknown itself, not on a derivative.");

        // Negating the equation reverses the flow. Take the direction that the conditions cover.
        (LinearOperator Flow, Side[] Inflow, Side[] Missing)[] directions = [.. new[] { written, written.Negated() }.Select(flow =>
        {
            Side[] inflow = [.. Sides.Where(side => MayEnter(problem, flow, side, Box(problem)))];
            return (flow, inflow, inflow.Where(side => !given.Any(condition => Touches(condition, side))).ToArray());
        })];
        TransportEquation[] covered = [.. directions.Where(direction => direction.Missing.Length == 0)
            .Select(direction => new TransportEquation(problem, method, direction.Flow, [.. direction.Inflow.Select(side => Facing(problem, given, side))], given))];
        return covered switch
        {
            [] => throw new ProblemException(
                $"There is no condition on the inflow side {string.Join(" or ", directions.MinBy(direction => direction.Missing.Length).Missing.Select(side => side.Name(problem)))}. "
                + "Give the solution wherever the flow enters; data where it leaves cannot stand in."),
            [var only] => only,
            _ => covered.MinBy(candidate => BarrierSearch.All(candidate.On(BoxCells.Even(problem, TrialCells))).Select(barrier => barrier.Gain).Append(double.PositiveInfinity).Min()),
        };
    }

    public override IMajorant LocalMajorant(CellOperator equation) => new Characteristics(equation);

    protected override bool IsUsed(SideCondition condition, Interval[] box) => MayEnter(Problem, Interior, condition.Home, box);

    private static Interval[] Box(ParsedProblem problem) => [.. problem.Axes.Select(axis => axis.Extent)];

    private static Expression Inward(LinearOperator flow, Side side) => side.AtEnd ? -flow[Value.Along(side.Axis)] : flow[Value.Along(side.Axis)];

    private static bool MayEnter(ParsedProblem problem, LinearOperator flow, Side side, Interval[] box) =>
        !SignTest.IsNonNegative(side.Restrict(-Inward(flow, side), problem), box);

    private static bool Touches(SideCondition condition, Side side) => condition.Terms.Any(term => term.Side == side);

    // The maximum principle needs B = α·v(here) − β·v(opposite) with α > 0 and β ≥ 0.
    private static SideCondition Facing(ParsedProblem problem, SideCondition[] given, Side side)
    {
        SideCondition[] touching = [.. given.Where(condition => Touches(condition, side))];
        if (touching.Length > 1)
            throw touching[1].Text.Error($"the side {side.Name(problem)} already has a condition.");

        return new[] { touching[0], touching[0].Negated() }.Select(condition => condition with { Home = side }).FirstOrDefault(condition => condition.Terms.All(term =>
                term.Side == side ? SignTest.IsPositive(term.Coefficient, Box(problem)) : SignTest.IsNonNegative(-term.Coefficient, Box(problem))))
            ?? throw touching[0].Text.Error("it must give the unknown's value along the whole side, or repeat the opposite side with the same sign.");
    }
}
