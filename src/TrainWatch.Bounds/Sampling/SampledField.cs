using TrainWatch.Bounds.Arithmetic;
using TrainWatch.Bounds.Geometry;

namespace TrainWatch.Bounds.Sampling;

/// <summary>
/// The envelope of one column on a tensor grid: a product of polynomials on each cell, give or take an estimated allowance.
/// Such grids are coarse, so the polynomials are quintics wherever the spacing allows.
/// </summary>
internal sealed class SampledField
{
    private static readonly double[] Flat = [1, .. new double[(Stencil.Width * Stencil.Width) - 1]];

    private readonly AxisCells?[] _axes;
    private readonly double[] _values;
    private readonly Grid _points,
        _cells;
    private readonly double[] _sampleError;

    // By axis and cell.
    private readonly double[][] _interpolation;

    /// <param name="axes">Each axis; null for one along which the column does not extend, as across a side.</param>
    /// <param name="column">The samples.</param>
    /// <param name="arithmetic">For each cell, the rounding expected from the trainer's arithmetic.</param>
    /// <param name="mayKink">Whether the problem itself puts a corner among some samples.</param>
    public SampledField(AxisCells?[] axes, Column column, Func<int, double> arithmetic, Func<int[], bool>? mayKink = null)
    {
        (_axes, _values) = (axes, column.Values);
        _points = new([.. axes.Select(axis => axis?.Points ?? [double.NaN])]);
        _cells = new([.. axes.Select(axis => axis?.Edges[..^1] ?? [double.NaN])]);

        double common = CommonRounding(column);
        double[] rounding = [.. Enumerable.Range(0, _cells.Count).Select(cell => arithmetic(cell) + common)];
        _sampleError = [.. rounding];
        _interpolation =
        [
            .. axes.Select((along, axis) => along is null ? new double[_cells.Count] : InspectLines(axis, column.Size, rounding, mayKink)),
        ];
    }

    /// <summary>A cell in which the samples do not resolve the column, if there is one.</summary>
    public int? UnresolvedCell { get; private set; }

    /// <summary>Whether more samples would narrow the envelope, as they cannot once rounding dominates.</summary>
    public bool WouldNarrow => _interpolation.Sum(cells => Vectors.SumOfSizes(cells)) > Vectors.SumOfSizes(_sampleError);

    public double LargestSampleError => _sampleError.Max();

    /// <summary>The rounding that every cell has besides the trainer's. The last term is for forming the polynomials here.</summary>
    public static double CommonRounding(Column column) =>
        column.PrintError.At(column.Size) + column.LargestShift + (256 * Rounding.Unit * column.Size);

    /// <summary>How far the samples in a cell may lie from the network's exact values.</summary>
    public double SampleError(int cell) => _sampleError[cell];

    public BoxModel[] Models(Monomials basis)
    {
        (var models, int[] index) = (new BoxModel[_cells.Count], new int[_axes.Length]);
        (double[] tensor, int[] points) = (new double[basis.FromTensor.Length], new int[basis.FromTensor.Length]);
        for (int cell = 0; cell < models.Length; cell++)
        {
            for (int axis = 0; axis < index.Length; axis++)
                index[axis] = _cells.IndexAlong(axis, cell);
            Gather(index, points, tensor);

            // Interpolating along one axis passes on the errors of the later ones, amplified by at most its gain.
            (double gain, double allowance) = (1, 0);
            for (int axis = 0; axis < index.Length; axis++)
            {
                Stencil? stencil = _axes[axis] is { } along
                    ? along.WideStencilOf(index[axis])?.Stencil ?? along.StencilOf(index[axis])
                    : null;
                TensorProduct.MapFirstAxis(tensor, stencil?.Map ?? Flat);
                (allowance, gain) = (allowance + (gain * _interpolation[axis][cell]), gain * (stencil?.Gain ?? 1));
            }

            models[cell] = BoxModel.FromTensor(basis, tensor, allowance + (gain * _sampleError[cell]));
        }

        return models;
    }

    private void Gather(int[] index, int[] points, double[] tensor)
    {
        points[0] = 0;
        for (int axis = 0, count = 1; axis < index.Length; axis++, count *= Stencil.Width)
        {
            ReadOnlySpan<int> samples = _axes[axis] is { } along ? along.SamplesOf(index[axis]) : [0, 0, 0, 0, 0, 0];
            int stride = _points.Stride(axis);
            for (int outer = count - 1; outer >= 0; outer--)
            {
                for (int k = Stencil.Width - 1, start = points[outer]; k >= 0; k--)
                    points[(outer * Stencil.Width) + k] = start + (stride * samples[k]);
            }
        }

        for (int k = 0; k < tensor.Length; k++)
            tensor[k] = _values[points[k]];
    }

    // Each cell takes the worst of the lines of samples that run along its edges.
    private double[] InspectLines(int axis, double size, double[] rounding, Func<int[], bool>? mayKink)
    {
        AxisCells along = _axes[axis]!;
        (int pointStride, int cellStride) = (_points.Stride(axis), _cells.Stride(axis));
        double[] worst = new double[_cells.Count],
            line = new double[along.Points.Length];
        var inspected = new Dictionary<int, (int? Unresolved, double[] Allowance, double[] Noise)>();
        foreach (
            int first in Enumerable
                .Range(0, _cells.Count / along.Count)
                .Select(row => (row / cellStride * cellStride * along.Count) + (row % cellStride))
        )
        {
            foreach (int start in LinesBeside(axis, first))
            {
                if (!inspected.TryGetValue(start, out (int? Unresolved, double[] Allowance, double[] Noise) seen))
                {
                    using Scratch scope = Scratch.Open();
                    Row lineRounding = Scratch.Take(along.Count);
                    for (int k = 0; k < line.Length; k++)
                        line[k] = _values[start + (k * pointStride)];
                    for (int k = 0; k < lineRounding.Length; k++)
                        lineRounding[k] = rounding[first + (k * cellStride)];
                    var roughness = new Roughness(along, new(along, line), size, lineRounding, along.Where(mayKink, start, pointStride));
                    inspected[start] = seen = (roughness.UnresolvedCell, roughness.ForQuintics(line), [.. roughness.MeasureNoise().Values]);
                }

                UnresolvedCell ??= first + (seen.Unresolved * cellStride);
                for (int k = 0, cell = first; k < along.Count; k++, cell += cellStride)
                    (worst[cell], _sampleError[cell]) = (
                        Math.Max(worst[cell], seen.Allowance[k]),
                        Math.Max(_sampleError[cell], seen.Noise[k])
                    );
            }
        }

        return worst;
    }

    private IEnumerable<int> LinesBeside(int axis, int cell) =>
        Enumerable
            .Range(0, _axes.Length)
            .Aggregate(Enumerable.Repeat(0, 1), (starts, other) =>
                other == axis || _axes[other] is not { } across
                    ? starts
                    : starts.SelectMany(start =>
                        Enumerable
                            .Range(across.FirstSample + _cells.IndexAlong(other, cell), 2)
                            .Select(index => start + (index * _points.Stride(other)))
                    )
            );
}
