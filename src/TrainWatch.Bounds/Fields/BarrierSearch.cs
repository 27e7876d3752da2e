using TrainWatch.Bounds.Arithmetic;
using TrainWatch.Bounds.Expressions;

namespace TrainWatch.Bounds.Fields;

/// <summary>Proposes barriers. Only <see cref="Barrier.Verify"/> needs to be trusted.</summary>
internal static class BarrierSearch
{
    private static readonly Derivative Value = new(0);

    /// <summary>ψ = 1, which is the paper's Algorithm 5. It needs a positive coefficient of the unknown itself.</summary>
    public static Barrier? Constant(CellOperator equation) =>
        Barrier.Verify(equation, (derivative, _) => equation.Cells.Zero.Constant(derivative.Order == 0 ? 1 : 0));

    public static Barrier[] All(CellOperator equation)
    {
        Barrier[] simple = [.. Enumerable.Range(0, equation.Cells.Dimensions).Select(axis => Exponential(equation, axis)).Append(Constant(equation)).OfType<Barrier>()];

        // Coarse splines and loose boundaries first: they smooth over the creases of the exact solution of Lψ = 1.
        foreach ((int spans, double boundaryWeight) in new[] { (6, 1.0), (6, 0.1), (16, 1), (32, 3) })
        {
            if (Splines(equation, new(equation, spans, boundaryWeight)) is { Length: > 0 } found)
                return [.. simple, .. found];
        }

        return simple;
    }

    // ψ = exp(κx) has Lψ = (κa + c)·ψ. Where a keeps its sign, a large enough κ outgrows any c.
    private static Barrier? Exponential(CellOperator equation, int axis)
    {
        BoxModel[]? CoefficientOf(Derivative derivative) => equation.Terms.FirstOrDefault(term => term.Derivative == derivative).Coefficients;
        if (CoefficientOf(Value.Along(axis)) is not { } speed || !speed.Select(model => model.Range).Aggregate(Interval.Hull).ExcludesZero)
            return null;

        Problems.Axis range = equation.Cells.Problem.Axes[axis];
        BoxModel[]? decay = CoefficientOf(Value);
        double needed = speed.Select((a, cell) => -(decay?[cell].Range.Lower ?? 0) / a.Range.Abs().Lower).Max();
        double rate = Math.Sign(speed[0].Centre) * (Math.Max(needed, 0) + (1 / range.Length));
        Expression psi = (new Constant(rate, rate) * (new Variable(axis) - (rate > 0 ? range.Start : range.End))).Apply(Function.Exp);

        var byIndex = new Dictionary<int, BoxModel>();
        return Barrier.Verify(equation, (derivative, cell) =>
        {
            int index = equation.Cells.IndicesOf(cell)[axis];
            BoxModel value = byIndex.GetValueOrDefault(index) ?? (byIndex[index] = equation.Cells.Enclose(psi, cell));
            return value.Constant(derivative.OrderAlong(axis) == derivative.Order ? ((Interval)rate).Power(derivative.Order) : 0) * value;
        });
    }

    // Lψ = 1, with Bψ a small or a large share of ψ's height: one suits a defect inside, the other one on the boundary.
    private static Barrier[] Splines(CellOperator equation, SplineCorrector corrector)
    {
        SmoothField pinned = corrector.Solve((onPatch, _, _) => onPatch ? 0 : 1);
        double height = Enumerable.Range(0, equation.Cells.Count).Max(cell => Math.Abs(pinned(Value, cell).Centre));
        Barrier? Lifted(double share) => Barrier.Verify(equation, corrector.Solve((onPatch, index, _) => onPatch ? share * height * equation.ScaleOf(equation.Patches[index]) : 1));
        return [.. new[] { Lifted(0.1), Lifted(1) }.OfType<Barrier>()];
    }
}
