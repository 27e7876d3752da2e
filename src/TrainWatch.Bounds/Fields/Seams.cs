using TrainWatch.Bounds.Arithmetic;
using TrainWatch.Bounds.Expressions;
using TrainWatch.Bounds.Geometry;

namespace TrainWatch.Bounds.Fields;

/// <summary>
/// The axes whose two sides are one. The maximum principle holds across such a seam only for a function that has no jump
/// there at all. So a jump J is taken off exactly, as J times a ramp, and what that does to L and B joins the defect.
/// </summary>
internal sealed class Seams(BoxCells cells, IReadOnlyList<SideCondition> conditions)
{
    private readonly int[] _axes = [.. conditions.Where(condition => condition.IsSeam).Select(condition => condition.Home.Axis)];

    /// <summary>A function with the given jumps across the seams, from each axis's start to its end. Null if there are no seams.</summary>
    public SmoothField? Lift(Func<int, SmoothField> jumps) => _axes.Aggregate((SmoothField?)null, (lift, axis) =>
        {
            // An earlier axis's ramp already carries part of this jump.
            (SmoothField wanted, SmoothField? carried) = (jumps(axis), lift is null ? null : JumpOf(lift, axis));
            SmoothField ramped = Ramp(
                carried is null ? wanted : (derivative, cell) => wanted(derivative, cell) - carried(derivative, cell),
                axis
            );
            return lift is null ? ramped : (derivative, cell) => lift(derivative, cell) + ramped(derivative, cell);
        });

    public SmoothField? LiftOf(SmoothField f) => Lift(axis => JumpOf(f, axis));

    /// <summary>The function less its own jumps.</summary>
    public SmoothField Close(SmoothField f) =>
        LiftOf(f) is { } lift ? (derivative, cell) => f(derivative, cell) - lift(derivative, cell) : f;

    private SmoothField JumpOf(SmoothField f, int axis) =>
        (derivative, cell) =>
        {
            BoxModel On(Side side) => cells.OnSide(f(derivative, cells.Onto(side, cell)), side, cells.Onto(side, cell));
            return On(new(axis, true)) - On(new(axis, false));
        };

    // J·(x − middle)/length. J does not depend on x, so it is found once for each row of cells.
    private SmoothField Ramp(SmoothField jump, int axis)
    {
        (Constant start, Constant end) = (cells.Problem.Axes[axis].Start, cells.Problem.Axes[axis].End);
        Expression ramp = (new Variable(axis) - ((start + end) / Expression.Integer(2))) / (end - start);
        SmoothField factor = cells
            .Separable([.. Enumerable.Range(0, cells.Dimensions).Select(k => k == axis ? ramp : Expression.One)])
            .Invoke;
        var known = new Dictionary<(Derivative, int), BoxModel>();
        return (derivative, cell) =>
        {
            int order = derivative.OrderAlong(axis);
            (Derivative Along, int Cell) row = (derivative.Along(axis, -order), cells.Onto(new(axis, false), cell));
            return order > 1
                ? cells.Zero
                : factor(FieldOperator.Value.Along(axis, order), cell)
                    * (known.GetValueOrDefault(row) ?? (known[row] = jump(row.Along, row.Cell)));
        };
    }
}
