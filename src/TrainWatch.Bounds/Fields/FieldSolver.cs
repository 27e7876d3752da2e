using TrainWatch.Bounds.Arithmetic;
using TrainWatch.Bounds.Geometry;
using static TrainWatch.Bounds.Fields.FieldOperator;

namespace TrainWatch.Bounds.Fields;

/// <summary>The corrector η̂ on each cell, and a bound on e = η − η̂, which it missed.</summary>
/// <param name="Corrector">η̂.</param>
/// <param name="Missed">At least |e|; infinite where there is no bound.</param>
/// <param name="Remark">Why the bound is missing or of little use, if it is.</param>
internal sealed record Correction(BoxModel[] Corrector, double[] Missed, string? Remark = null)
{
    /// <summary>The corrector's own maximum, which more work on the envelope would not change.</summary>
    public double Estimate { get; } = Corrector.Max(model => model.Norm);

    /// <summary>Whether the corrector missed so little that costlier majorants can be spared.</summary>
    public bool IsClose => Missed.Max() <= 0.02 * Estimate;

    /// <summary>|η| ≤ |η̂| + |e|, over each whole cell.</summary>
    public double[] Bounds()
    {
        double[] bounds = IMajorant.Unbounded(Missed.Length);
        for (int cell = 0; cell < bounds.Length; cell++)
            IMajorant.Lower(ref bounds[cell], Rounding.AddUp(Corrector[cell].Magnitude, Missed[cell]));
        return bounds;
    }
}

/// <summary>Turns envelopes on one grid of cells into bounds: correct in splines, majorise the defect, add.</summary>
internal sealed class FieldSolver
{
    // The corrector meets the conditions almost exactly, since a miss there reaches the error undamped.
    private const double BoundaryWeight = 30;
    private const int MostNewtonSteps = 8;

    private readonly FieldEquation _family;
    private readonly Reaction? _reaction;
    private readonly IMajorant[] _majorants = [];
    private readonly Lazy<IMajorant?> _local;
    private Correction? _negated;

    public FieldSolver(FieldEquation family, BoxCells cells)
    {
        (_family, Equation) = (family, family.On(cells));
        _local = new(() => family.LocalMajorant(Equation));
        if (!family.Interior.IsLinear)
            _reaction = new(family, Equation);
        else
            _majorants = family.Majorants(Equation) is { Length: > 0 } found ? found : throw new ProblemException(family.NoMajorant);
    }

    public CellOperator Equation { get; }

    private BoxCells Cells => Equation.Cells;

    private int MostSpans => Cells.Dimensions > 2 ? 8 : 64;

    private SplineCorrector LinearCorrector => field ??= new(Equation, MostSpans, BoundaryWeight);

    private SplineCorrector Smoother =>
        field ??= new(
            Equation with
            {
                Terms = [(Value, [.. Enumerable.Repeat(Cells.Zero.Constant(1), Cells.Count)])],
                Patches = [],
            },
            MostSpans,
            0
        );

    /// <summary>Bounds η on each cell by the family's method, and gives the correction behind that.</summary>
    public (double[] Bounds, Correction Correction) Bound(FieldEnvelope envelope)
    {
        Correction correction = _family.Method == BoundMethod.Sharp ? Correct(envelope) : Uncorrected(envelope);
        double[] bounds = correction.Bounds();

        // At a crease in the solution the splines can do worse than no corrector. Both are bounds.
        return (
            _family.Method != BoundMethod.Sharp || correction.IsClose || _reaction is not null
                ? bounds
                : [.. bounds.Zip(Uncorrected(envelope).Bounds(), Math.Min)],
            correction
        );
    }

    /// <summary>One least-squares solve for a linear equation, and Newton's method for a semilinear one.</summary>
    public Correction Correct(FieldEnvelope envelope, int steps = 1)
    {
        (SmoothField? corrector, double[]? weights, SplineCorrector? solver) = (envelope.Lift, null, null);
        FieldEnvelope defect = Defect(envelope, corrector);
        double lastChange = 0;
        for (int step = 0; step < (_reaction is null ? steps : MostNewtonSteps); step++)
        {
            solver ??= _reaction is null
                ? LinearCorrector
                : new(_reaction.Linearised(envelope.Network!, corrector), MostSpans, BoundaryWeight);
            double[] change = solver.Weights(defect);
            Vectors.AddScaled(weights ??= new double[change.Length], change, 1);
            SmoothField spline = Equation.Seams.Close(solver.Field([.. weights]));
            corrector = envelope.Lift is { } lift ? (derivative, cell) => lift(derivative, cell) + spline(derivative, cell) : spline;
            defect = Defect(envelope, corrector);

            // While the steps shrink fast, the old Jacobian will do.
            double size = change.Max(Math.Abs);
            if (!(size > 1e-4 * weights.Max(Math.Abs)))
                break;
            (solver, lastChange) = (step > 0 && size > lastChange / 10 ? null : solver, size);
        }

        return Majorise(envelope, corrector, defect);
    }

    /// <summary>Encloses −v with no use of the residual. A semilinear equation's is found from a spline through the network's values.</summary>
    public Correction NegatedSolution(SmoothField? network)
    {
        if (_negated is not null)
            return _negated;

        SmoothField guess = _reaction is null ? (_, _) => Cells.Zero : Smoother.Field(Smoother.Weights(new(Values(network), [])));
        BoxModel[] residuals =
        [
            .. Equation
                .Apply(guess)
                .Cells.Select(
                    (image, cell) => image + Cells.Enclose(Equation.Interior.Source, cell) + (_reaction?.At(guess, cell) ?? Cells.Zero)
                ),
        ];

        // v is far larger than an error, so a second step wins back what the normal equations lose.
        Correction error = Correct(Equation.Envelope(guess, residuals), steps: 2);
        return _reaction is null
            ? _negated = error
            : error with
            {
                Corrector = [.. error.Corrector.Zip(Values(guess), (eta, u) => eta - u)],
            };
    }

    /// <summary>What a linear equation's majorants make of an envelope as it is.</summary>
    public double Floor(FieldEnvelope noise) => Majorise(noise, null, noise, costly: false).Missed.Max();

    private Correction Uncorrected(FieldEnvelope envelope) => Majorise(envelope, envelope.Lift, Defect(envelope, envelope.Lift));

    // What e = η − η̂ is driven by: r − Lη̂ − (N(u) − N(u − η̂)) inside, and m − Bη̂ on the sides.
    private FieldEnvelope Defect(FieldEnvelope envelope, SmoothField? corrector)
    {
        if (corrector is null)
            return envelope;
        FieldEnvelope image = Equation.Apply(corrector);
        for (int cell = 0; cell < image.Cells.Length; cell++)
            image.Cells[cell] =
                envelope.Cells[cell]
                - (_reaction is null ? image.Cells[cell] : image.Cells[cell] + _reaction.Drop(envelope.Network!, corrector, cell));
        return image with { Patches = [.. envelope.Patches.Zip(image.Patches, (m, b) => m - b)] };
    }

    private Correction Majorise(FieldEnvelope envelope, SmoothField? corrector, FieldEnvelope defect, bool costly = true)
    {
        (double[] inside, double[] onPatch) = (
            Array.ConvertAll(defect.Cells, model => model.Magnitude),
            Array.ConvertAll(defect.Patches, model => model.Magnitude)
        );
        var correction = new Correction(Values(corrector), IMajorant.Unbounded(Cells.Count));
        if (_reaction is not null)
            return _reaction.Majorise(envelope.Network!, corrector, inside, onPatch, correction);

        Array.ForEach(_majorants, majorant => majorant.Limit(inside, onPatch, correction.Missed));
        if (costly && !correction.IsClose)
            _local.Value?.Limit(inside, onPatch, correction.Missed);
        return correction;
    }

    private BoxModel[] Values(SmoothField? function) =>
        [.. Enumerable.Range(0, Cells.Count).Select(cell => function?.Invoke(Value, cell) ?? Cells.Zero)];
}
