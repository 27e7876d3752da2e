using TrainWatch.Bounds.Arithmetic;
using TrainWatch.Bounds.Expressions;
using TrainWatch.Bounds.Problems;
using TrainWatch.Bounds.Sampling;

namespace TrainWatch.Bounds.Fields;

/// <summary>
/// A condition's mismatch along its side. It is formed point by point and only then interpolated, because it is small
/// where the network's values are not.
/// </summary>
internal sealed class SampledMismatch
{
    public SampledMismatch(ParsedProblem problem, SideCondition condition, AxisCells[] axes, Samples samples, RoundingEstimate rounding)
    {
        int normal = condition.Home.Axis;
        int[] starts = [.. Enumerable.Range(0, samples.Grid.Count).Where(point => samples.Grid.IndexAlong(normal, point) == 0)];
        double[] errors = [.. condition.Terms.Select(term => rounding.InColumn(term.Derivative))];
        Interval At(int start)
        {
            double[] point = samples.Grid.Point(start);
            Interval Known(Expression function) => function.Evaluate(IntervalArithmetic.Instance, leaf => point[((Variable)leaf).Axis]);
            return condition.Terms.Zip(errors).Aggregate(Known(condition.Source), (sum, item) =>
            {
                (SideTerm term, double error) = item;
                Column column = samples.Columns[problem.ColumnOf(term.Derivative)];
                double[] Line(double[] all) => [.. axes[normal].Points.Select((_, k) => all[start + (k * samples.Grid.Stride(normal))])];
                var across = new Column(Line(column.Values), column.PrintError) { Shifts = column.Shifts is null ? null : Line(column.Shifts) };
                return sum + (Known(term.Coefficient) * new SampledCurve(axes[normal], across, _ => error).At(term.Side.Coordinate(problem).Value));
            });
        }

        Values = [.. starts.Select(At)];
        double largest = Values.Aggregate(0.0, (error, value) => Math.Max(error, value.Radius));
        Field = new(
            [.. axes.Select((axis, k) => k == normal ? null : axis)],
            new([.. Values.Select(value => value.Middle)]),
            _ => largest,
            KnownTerms.Kinks(condition.Source, problem, samples) is { } kinks ? points => kinks([.. points.Select(point => starts[point])]) : null);
    }

    /// <summary>The mismatch where each line of samples meets the side.</summary>
    public Interval[] Values { get; }

    public SampledField Field { get; }
}
