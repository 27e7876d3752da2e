using TrainWatch.Bounds.Problems;

namespace TrainWatch.Bounds.Sampling;

/// <summary>The cells into which one axis's samples cut its range, each with its stencil.</summary>
internal sealed class AxisCells
{
    public const int FewestPoints = 9;

    // An end sample may miss the domain's end by this share of a cell, as 6.283185 misses 2π.
    private const double EndSlack = 1e-2;

    private readonly Stencil[] _stencils;
    private readonly int[] _samples;
    private readonly double[] _fourthScales;
    private (Stencil Stencil, int First)?[]? _wide;

    public AxisCells(Axis axis, double[] points)
    {
        if (points.Length < FewestPoints)
            throw new ProblemException(
                $"The samples have {points.Length} distinct values of {axis.Name}, and a bound needs at least {FewestPoints}."
            );

        Points = points;
        FirstSample = Enumerable
            .Range(0, points.Length - 1)
            .LastOrDefault(i => points[i] <= axis.Start.Nearest + (EndSlack * (points[i + 1] - points[i])), -1);
        int last = Enumerable
            .Range(1, points.Length - 1)
            .FirstOrDefault(i => points[i] >= axis.End.Nearest - (EndSlack * (points[i] - points[i - 1])), -1);
        if (FirstSample < 0 || last <= FirstSample)
        {
            throw new ProblemException(
                $"The samples run from {axis.Name} = {PlainText.Number(points[0], 9)} to {PlainText.Number(points[^1], 9)}, and must cover the domain "
                    + $"[{PlainText.Number(axis.Start.Nearest, 9)}, {PlainText.Number(axis.End.Nearest, 9)}], both ends included."
            );
        }

        Edges = [axis.Extent.Lower, .. points[(FirstSample + 1)..last], axis.Extent.Upper];
        _stencils = new Stencil[Count];
        _samples = new int[Count * Stencil.Width];
        for (int cell = 0; cell < Count; cell++)
            ChooseStencil(axis, cell);
        _fourthScales = [.. _stencils.Select((stencil, cell) => 1 / (stencil.Spread * Math.Pow(Share(cell), 4)))];
    }

    public double[] Points { get; }

    /// <summary>The samples' coordinates, but with the domain's own ends first and last.</summary>
    public double[] Edges { get; }

    /// <summary>The sample at the start of cell 0.</summary>
    public int FirstSample { get; }

    public int Count => Edges.Length - 1;

    public Stencil StencilOf(int cell) => _stencils[cell];

    /// <summary>A quintic's stencil, with the first of the eight samples that it reads; null where the spacing is too uneven for one.</summary>
    public (Stencil Stencil, int First)? WideStencilOf(int cell) => (_wide ??= [.. Enumerable.Range(0, Count).Select(Widen)])[cell];

    public ReadOnlySpan<int> SamplesOf(int cell) => _samples.AsSpan(cell * Stencil.Width, Stencil.Width);

    public double Local(int cell, double x) => ((x - Edges[cell]) - (Edges[cell + 1] - x)) / (Edges[cell + 1] - Edges[cell]);

    /// <summary>A cell's width as a share of the whole range.</summary>
    public double Share(int cell) => (Edges[cell + 1] - Edges[cell]) / (Edges[^1] - Edges[0]);

    /// <summary>Turns a cubic's estimated error into a fourth divided difference that other cells' can be compared with.</summary>
    public double FourthScale(int cell) => _fourthScales[cell];

    public double Centre(int cell) => (Edges[cell] + Edges[cell + 1]) / 2;

    public void Gather(int cell, ReadOnlySpan<double> line, Span<double> values)
    {
        ReadOnlySpan<int> samples = SamplesOf(cell);
        for (int j = 0; j < Stencil.Width; j++)
            values[j] = line[samples[j]];
    }

    private void ChooseStencil(Axis axis, int cell)
    {
        // Samples much closer than the cell is wide would amplify rounding, so they are passed over.
        int start = FirstSample + cell;
        double spacing = 0.4 * (Points[start + 1] - Points[start]);
        List<int> before = Walk(start, -1, spacing),
            after = Walk(start + 1, 1, spacing);
        if (before.Count + after.Count < 4)
        {
            throw new ProblemException(
                $"The samples leave a gap from {axis.Name} = {PlainText.Number(Points[start])} to {PlainText.Number(Points[start + 1])} "
                    + "that is too wide to say anything about. Sample the whole domain."
            );
        }

        int left = Math.Min(before.Count, Math.Max(2, 4 - after.Count));
        int[] samples = [.. before.Take(left).Reverse(), start, start + 1, .. after.Take(4 - left)];
        samples.CopyTo(_samples, cell * Stencil.Width);
        _stencils[cell] = new([.. samples.Select(i => Local(cell, Points[i]))], Math.Clamp(left - 1, 0, 2));
    }

    private (Stencil, int)? Widen(int cell)
    {
        (int start, int first) = (SamplesOf(cell)[0], Math.Clamp(SamplesOf(cell)[0] - 1, 0, Points.Length - 8));
        return
            SamplesOf(cell)[^1] == start + Stencil.Width - 1
            && new Stencil([.. Points[first..(first + 8)].Select(x => Local(cell, x))], start - first) is { Gain: < 4 } quintic
            ? (quintic, first)
            : null;
    }

    private List<int> Walk(int from, int direction, double spacing)
    {
        var chosen = new List<int>(4);
        for (int i = from + direction; i >= 0 && i < Points.Length && chosen.Count < 4; i += direction)
        {
            if (Math.Abs(Points[i] - Points[from]) >= spacing)
                chosen.Add(from = i);
        }

        return chosen;
    }
}
