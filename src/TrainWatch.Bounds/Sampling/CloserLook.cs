using TrainWatch.Bounds.Arithmetic;
using TrainWatch.Bounds.Expressions;

namespace TrainWatch.Bounds.Sampling;

/// <summary>A closer look at a cell on which a term's enclosure is undefined, or leaves the polynomial through its samples.</summary>
/// <param name="term">A function of the variables.</param>
/// <param name="cell">The cell.</param>
/// <param name="seen">The polynomial, with no radius.</param>
internal sealed class TermOnCell(Expression term, Interval[] cell, BoxModel seen)
{
    // Each axis is halved at most this often. Closer in, rounding could pass for a feature.
    private const int Halvings = 12;

    // Where a box is probed: off its centre, where a singular point is likely to lie.
    private const double ProbeShare = 0.381966;

    /// <summary>
    /// Whether enclosures on smaller boxes show the term to be near the polynomial after all, as beside a root or a removable
    /// singularity, where one enclosure overestimates. Each box is taken from the budget.
    /// </summary>
    public bool StaysWithin(double allowed, ref int budget)
    {
        var open = new Stack<(Interval[] Box, int Cuts)>([(cell, 0)]);
        while (open.TryPop(out (Interval[] Box, int Cuts) next))
        {
            if (Distance(next.Box) <= allowed)
                continue;
            if (next.Cuts == Halvings * cell.Length || (budget -= 2) < 0)
                return false;
            Array.ForEach(Boxes.Halves(next.Box, next.Cuts % cell.Length), half => open.Push((half, next.Cuts + 1)));
        }

        return true;
    }

    /// <summary>
    /// Closes in on what makes the enclosure undefined, and gives the most by which the term is seen to leave the polynomial;
    /// infinite if a part of it overflows. A root whose argument is enclosed just below zero is harmless, unlike a pole.
    /// </summary>
    public double Probe()
    {
        (Interval[]? box, double excess) = (cell, 0);
        for (int cuts = 0; box is not null && cuts <= Halvings * cell.Length; cuts++)
        {
            double[] point = Array.ConvertAll(box, extent => extent.Lower + (2 * ProbeShare * extent.Radius));
            double At(Expression part) => part.Evaluate(DoubleArithmetic.Instance, leaf => point[((Variable)leaf).Axis]);
            if (term.Nodes().Any(part => double.IsInfinity(At(part))))
                return double.PositiveInfinity;

            double expected = seen.Estimate(seen.Basis.At([.. point.Select((x, axis) => Local(axis, x).Middle)]));
            excess = double.MaxNumber(excess, Math.Abs(At(term) - expected));
            box = Array.Find(Boxes.Halves(box, cuts % cell.Length), half => !IntervalArithmetic.Over(term, half).IsDefined);
        }

        return excess;
    }

    private Interval Local(int axis, Interval x) =>
        ((x - cell[axis].Lower) - (cell[axis].Upper - x)) / ((Interval)cell[axis].Upper - cell[axis].Lower);

    private double Distance(Interval[] box)
    {
        BoxModel Line(int axis, Interval from, Interval to) => BoxModel.Along(seen.Basis, axis, TaylorModel.Line(from, to));
        BoxModel[] local = [.. box.Select((extent, axis) => Line(axis, Local(axis, extent.Lower), Local(axis, extent.Upper)))];
        BoxModel difference = new TaylorArithmetic<BoxModel>(seen).Enclose(
            term,
            axis => Line(axis, box[axis].Lower, box[axis].Upper),
            axis => box[axis]
        );
        foreach ((int k, int[] powers) in seen.Basis.Exponents.Index())
            difference -= powers
                .SelectMany((power, axis) => Enumerable.Repeat(local[axis], power))
                .Aggregate(seen.Constant(seen.Coefficients[k]), (a, b) => a * b);
        return difference.Magnitude;
    }
}
