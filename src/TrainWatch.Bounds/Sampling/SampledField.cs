using TrainWatch.Bounds.Arithmetic;

namespace TrainWatch.Bounds.Sampling;

/// <summary>The envelope of one column on a tensor grid: a product of cubics on each cell, give or take an estimated allowance.</summary>
internal sealed class SampledField
{
    private static readonly double[] Flat = [1, .. new double[(Stencil.Width * Stencil.Width) - 1]];

    private readonly AxisCells?[] _axes;
    private readonly double[] _values;
    private readonly Grid _points, _cells;
    private readonly double[] _sampleError, _interpolation;

    /// <param name="axes">Each axis; null for one along which the column does not extend, as across a side.</param>
    /// <param name="column">The samples.</param>
    /// <param name="arithmetic">For each cell, the rounding expected from the trainer's arithmetic.</param>
    /// <param name="mayKink">Whether the problem itself puts a corner among some samples.</param>
    public SampledField(AxisCells?[] axes, Column column, Func<int, double> arithmetic, Func<int[], bool>? mayKink = null)
    {
        (_axes, _values) = (axes, column.Values);
        _points = new([.. axes.Select(axis => axis?.Points ?? [double.NaN])]);
        _cells = new([.. axes.Select(axis => axis?.Edges[..^1] ?? [double.NaN])]);

        // The last term is for forming the cubics here.
        double common = column.PrintError.At(column.Size) + column.LargestShift + (256 * Rounding.Unit * column.Size);
        double[] rounding = [.. Enumerable.Range(0, _cells.Count).Select(cell => arithmetic(cell) + common)];
        (_sampleError, _interpolation) = ([.. rounding], new double[_cells.Count]);
        for (int axis = 0; axis < axes.Length; axis++)
        {
            if (axes[axis] is not null)
                InspectLines(axis, column.Size, rounding, mayKink);
        }
    }

    /// <summary>A cell in which the samples do not resolve the column, if there is one.</summary>
    public int? UnresolvedCell { get; private set; }

    /// <summary>Whether more samples would narrow the envelope, as they cannot once rounding dominates.</summary>
    public bool WouldNarrow => _interpolation.Sum() > _sampleError.Sum();

    public double LargestSampleError => _sampleError.Max();

    /// <summary>How far the samples in a cell may lie from the network's exact values.</summary>
    public double SampleError(int cell) => _sampleError[cell];

    public BoxModel Model(int cell, Monomials basis)
    {
        Span<double> tensor = stackalloc double[basis.FromTensor.Length];
        Span<int> points = stackalloc int[tensor.Length];
        int count = 1;
        for (int axis = 0; axis < _axes.Length; axis++, count *= Stencil.Width)
        {
            ReadOnlySpan<int> samples = _axes[axis] is { } along ? along.SamplesOf(_cells.IndexAlong(axis, cell)) : [0, 0, 0, 0, 0, 0];
            int stride = _points.Stride(axis);
            for (int k = (count * Stencil.Width) - 1; k >= 0; k--)
                points[k] = points[k / Stencil.Width] + (stride * samples[k % Stencil.Width]);
        }

        for (int k = 0; k < count; k++)
            tensor[k] = _values[points[k]];

        double gain = 1;
        for (int axis = 0; axis < _axes.Length; axis++)
        {
            Stencil? stencil = _axes[axis]?.StencilOf(_cells.IndexAlong(axis, cell));
            TensorProduct.MapFirstAxis(tensor, stencil?.Map ?? Flat);
            gain *= stencil?.Gain ?? 1;
        }

        // Interpolating along one axis passes on the errors of the others, amplified by at most its gain.
        return BoxModel.FromTensor(basis, tensor, gain * (_interpolation[cell] + _sampleError[cell]));
    }

    // Each cell takes the worst of the lines of samples that run along its edges.
    private void InspectLines(int axis, double size, double[] rounding, Func<int[], bool>? mayKink)
    {
        AxisCells along = _axes[axis]!;
        (int pointStride, int cellStride) = (_points.Stride(axis), _cells.Stride(axis));
        double[] worst = new double[_cells.Count], line = new double[along.Points.Length], lineRounding = new double[along.Count];
        var inspected = new Dictionary<int, Roughness>();
        foreach (int first in Enumerable.Range(0, _cells.Count).Where(cell => _cells.IndexAlong(axis, cell) == 0))
        {
            foreach (int start in LinesBeside(axis, first))
            {
                if (!inspected.TryGetValue(start, out Roughness? roughness))
                {
                    for (int k = 0; k < line.Length; k++)
                        line[k] = _values[start + (k * pointStride)];
                    for (int k = 0; k < lineRounding.Length; k++)
                        lineRounding[k] = rounding[first + (k * cellStride)];
                    inspected[start] = roughness = new(along, line, size, lineRounding, mayKink is null ? null : cell => mayKink([.. along.SamplesOf(cell).ToArray().Select(k => start + (k * pointStride))]));
                }

                UnresolvedCell ??= first + (roughness.UnresolvedCell * cellStride);
                for (int k = 0, cell = first; k < along.Count; k++, cell += cellStride)
                    (worst[cell], _sampleError[cell]) = (Math.Max(worst[cell], roughness.Interpolation[k]), Math.Max(_sampleError[cell], roughness.Noise[k]));
            }
        }

        Vectors.AddScaled(_interpolation, worst, 1);
    }

    private IEnumerable<int> LinesBeside(int axis, int cell) => Enumerable.Range(0, _axes.Length).Aggregate(
        Enumerable.Repeat(0, 1),
        (starts, other) => other == axis || _axes[other] is not { } across
            ? starts
            : starts.SelectMany(start => Enumerable.Range(across.FirstSample + _cells.IndexAlong(other, cell), 2).Select(index => start + (index * _points.Stride(other)))));
}
