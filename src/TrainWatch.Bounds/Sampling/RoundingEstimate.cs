using TrainWatch.Bounds.Expressions;
using TrainWatch.Bounds.Problems;

namespace TrainWatch.Bounds.Sampling;

/// <summary>
/// Estimates the rounding in a trainer's samples. A residual is a small difference of large terms, so its
/// rounding follows the terms. They are sized at a few probe points, from the unknowns' columns where given.
/// </summary>
internal sealed class RoundingEstimate
{
    // A network's output has passed through sums and activations, and carries several roundings, not one.
    private const double RoundingsInNetwork = 8;

    private readonly ParsedProblem _problem;
    private readonly Samples _samples;
    private readonly double _unit;
    private readonly int[][] _probes;
    private readonly Grid _probeGrid;

    public RoundingEstimate(ParsedProblem problem, Samples samples)
    {
        (_problem, _samples) = (problem, samples);
        bool single = problem.Text.Precision == Precision.Float32 || samples.LookSinglePrecision;
        _unit = Math.ScaleB(1, single ? -24 : -53);

        int spans = samples.Grid.Axes.Count switch
        {
            1 => 32,
            2 => 8,
            _ => 4,
        };
        _probes =
        [
            .. samples.Grid.Axes.Select(
                (points, axis) =>
                    Enumerable
                        .Range(0, spans + 1)
                        .Select(k => Grid.Nearest(points, problem.Axes[axis].Start.Nearest + (problem.Axes[axis].Length * k / spans)))
                        .Distinct()
                        .ToArray()
            ),
        ];
        _probeGrid = new([.. _probes.Select((probes, axis) => probes.Select(i => samples.Grid.Axes[axis][i]).ToArray())]);
    }

    /// <summary>The rounding in an equation's residual, as a function of the point.</summary>
    public Func<double[], double> InResidual(int equation)
    {
        double[] atProbes =
        [
            .. Enumerable.Range(0, _probeGrid.Count).Select(probe => AtProbe(_problem.Equations[equation].Residual, probe)),
        ];

        // A term that vanishes at one probe need not vanish beside it.
        for (int axis = 0; axis < _probes.Length; axis++)
            atProbes = Dilate(atProbes, axis);

        int[] strides = [.. _probes.Select((_, axis) => _probeGrid.Stride(axis))];
        return point =>
        {
            int probe = 0;
            for (int axis = 0; axis < strides.Length; axis++)
                probe += strides[axis] * Grid.Nearest(_probeGrid.Axes[axis], point[axis]);
            return _unit * atProbes[probe];
        };
    }

    /// <summary>The rounding in the column of an unknown or of one of its derivatives.</summary>
    public double InColumn(Derivative derivative)
    {
        // A flat derivative still comes from sums as large as the unknown over the domain's length.
        double natural = ColumnOf(new(derivative.Unknown))?.Size ?? 0;
        for (int axis = 0; axis < _probes.Length; axis++)
            natural /= Math.Pow(_problem.Axes[axis].Length, derivative.OrderAlong(axis));
        return RoundingsInNetwork * _unit * Math.Max(ColumnOf(derivative)?.Size ?? 0, natural);
    }

    private double AtProbe(Expression residual, int probe)
    {
        int[] index = [.. _probes.Select((probes, axis) => probes[_probeGrid.IndexAlong(axis, probe)])];
        double error = residual
            .Evaluate(RunningError.Instance, leaf => leaf switch
                {
                    Variable variable => new Rounded(_samples.Grid.Axes[variable.Axis][index[variable.Axis]], 0),
                    Derivative derivative when Estimate(derivative, index) is var value => new(value, RoundingsInNetwork * Math.Abs(value)),
                    _ => default,
                })
            .Error;

        // Without the unknowns, their terms must balance the rest of the equation, and round as a network does.
        bool blind = residual.Leaves().OfType<Derivative>().Any(derivative => ColumnOf(new(derivative.Unknown)) is null);
        return double.IsFinite(error) ? error * (blind ? RoundingsInNetwork : 1) : 0;
    }

    private double Estimate(Derivative derivative, int[] index)
    {
        if (ColumnOf(derivative) is { } given)
            return Difference(given, new(derivative.Unknown), index, 0, 0);
        return ColumnOf(new(derivative.Unknown)) is { } unknown ? Difference(unknown, derivative, index, 0, 0) : 0;
    }

    // A finite difference of the column, one axis at a time, with a step long enough to stand above the rounding.
    private double Difference(Column column, Derivative derivative, int[] index, int axis, int point)
    {
        if (axis == index.Length)
            return column.Values[point];

        int order = derivative.OrderAlong(axis),
            stride = _samples.Grid.Stride(axis);
        if (order == 0)
            return Difference(column, derivative, index, axis + 1, point + (stride * index[axis]));

        double[] points = _samples.Grid.Axes[axis];
        double length = points[^1] - points[0];
        double step = length * Math.Min(1.0 / order, Math.Max(2.0 / points.Length, 2 * Math.Pow(100 * _unit, 1.0 / derivative.Order)));
        double from = Math.Max(points[0], Math.Min(points[index[axis]] - (step * order / 2), points[^1] - (step * order)));
        int[] nodes = [.. Enumerable.Range(0, order + 1).Select(k => Grid.Nearest(points, from + (k * step))).Distinct()];
        if (nodes.Length <= order)
            return 0;

        double[] weights = Stencil.DifferenceWeights([.. nodes.Select(i => points[i])]);
        double factorial = Enumerable.Range(1, order).Aggregate(1.0, (product, k) => product * k);
        return factorial
            * nodes.Zip(weights, (i, weight) => weight * Difference(column, derivative, index, axis + 1, point + (stride * i))).Sum();
    }

    private double[] Dilate(double[] atProbes, int axis)
    {
        int stride = _probeGrid.Stride(axis),
            last = _probes[axis].Length - 1;
        return
        [
            .. atProbes.Select(
                (own, probe) =>
                    Math.Max(
                        own,
                        Math.Max(
                            _probeGrid.IndexAlong(axis, probe) > 0 ? atProbes[probe - stride] : 0,
                            _probeGrid.IndexAlong(axis, probe) < last ? atProbes[probe + stride] : 0
                        )
                    )
            ),
        ];
    }

    private Column? ColumnOf(Derivative derivative) => _samples.Columns.GetValueOrDefault(_problem.ColumnOf(derivative));
}
