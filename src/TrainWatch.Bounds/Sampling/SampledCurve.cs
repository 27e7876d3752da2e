using TrainWatch.Bounds.Arithmetic;

namespace TrainWatch.Bounds.Sampling;

/// <summary>The envelope of one column along one axis: a cubic on each cell, give or take an estimated allowance.</summary>
internal sealed class SampledCurve
{
    private readonly AxisCells _cells;
    private readonly double[] _line;
    private readonly double[]? _shifts;
    private readonly double[] _rounding;
    private readonly Roughness _roughness;

    /// <param name="cells">The axis.</param>
    /// <param name="column">The samples along it.</param>
    /// <param name="arithmetic">For each cell, the rounding expected from the trainer's arithmetic.</param>
    /// <param name="mayKink">Whether the problem itself puts a corner among some samples.</param>
    public SampledCurve(AxisCells cells, Column column, Func<int, double> arithmetic, Func<int[], bool>? mayKink = null)
    {
        (_cells, _line, _shifts) = (cells, column.Values, column.Shifts);
        _rounding = new double[cells.Count];
        for (int cell = 0; cell < cells.Count; cell++)
        {
            double local = 0;
            foreach (int sample in cells.SamplesOf(cell))
                local = Math.Max(local, Math.Abs(_line[sample]));

            // The last term is for forming the cubic here: 16 products, each a few roundings off.
            _rounding[cell] = arithmetic(cell) + column.PrintError.At(local) + (64 * Rounding.Unit * local);
        }

        _roughness = new(
            cells,
            _line,
            column.Size,
            [.. _rounding.Select((own, cell) => own + ShiftIn(cell))],
            mayKink is null ? null : cell => mayKink([.. cells.SamplesOf(cell)])
        );
    }

    /// <summary>A place where the samples do not resolve the column, if there is one.</summary>
    public double? UnresolvedAt => _roughness.UnresolvedCell is { } cell ? _cells.Centre(cell) : null;

    /// <summary>Whether more samples would narrow the envelope, as they cannot once rounding dominates.</summary>
    public bool WouldNarrow => _roughness.Interpolation.Sum() > Enumerable.Range(0, _cells.Count).Sum(SampleError);

    public TaylorModel[] Models => field ??= [.. Enumerable.Range(0, _cells.Count).Select(Model)];

    /// <summary>How far the samples in a cell may lie from the network's exact values.</summary>
    public double SampleError(int cell) => Math.Max(_rounding[cell] + ShiftIn(cell), _roughness.Noise[cell]);

    public Interval At(Interval point)
    {
        int cell = ErrorProfile.CellOf(_cells.Edges, point.Middle);
        TaylorModel model = Model(cell);

        // The cubic meets the samples, so its error shrinks towards them: |Π(s − sⱼ)| ≤ its maximum × 8 × distance in cells.
        int nearest = Grid.Nearest(_cells.Points, point.Middle);
        double cellsAway = point.DistanceFrom(_cells.Points[nearest]) / (_cells.Edges[cell + 1] - _cells.Edges[cell]);
        double share = Math.Min(1, 8 * cellsAway);
        double allowance =
            (share * model.Radius) + ((1 - share) * Math.Max(_rounding[cell] + (_shifts?[nearest] ?? 0), _roughness.Noise[cell]));
        double early = model.Estimate(_cells.Local(cell, point.Lower)),
            late = model.Estimate(_cells.Local(cell, point.Upper));
        return Interval.Hull(early, late).Widen(allowance);
    }

    private double ShiftIn(int cell)
    {
        double largest = 0;
        foreach (int sample in _shifts is null ? [] : _cells.SamplesOf(cell))
            largest = Math.Max(largest, _shifts![sample]);
        return largest;
    }

    private TaylorModel Model(int cell)
    {
        Span<double> values = stackalloc double[Stencil.Width];
        _cells.Gather(cell, _line, values);
        Stencil stencil = _cells.StencilOf(cell);
        TensorProduct.MapFirstAxis(values, stencil.Map);
        return new(values, _roughness.Interpolation[cell] + (stencil.Gain * SampleError(cell)));
    }
}
