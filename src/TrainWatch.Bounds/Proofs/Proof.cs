using TrainWatch.Bounds.Arithmetic;
using TrainWatch.Bounds.Expressions;
using TrainWatch.Bounds.Problems;
using TrainWatch.Bounds.Sampling;

namespace TrainWatch.Bounds.Proofs;

/// <summary>A family's method, prepared for one network.</summary>
internal interface IProofMethod
{
    EnclosedGrid Grid { get; }

    /// <summary>Refines the grid for another round, aiming at radii within a share of the residual. False if it cannot.</summary>
    bool Sharpen(double share);

    /// <summary>The bound from the grid as it stands, and the corrector's estimate of the error if the method has one.</summary>
    (Assessment Assessment, double? Estimate) Conclude();
}

/// <summary>A bound from a network's weights. The enclosures narrow until the bound is as good as it usefully gets.</summary>
internal sealed class Proof
{
    // Untrusted parts, such as the corrector, round differently on other processors. The claim leaves a verifier room for that.
    private const double Portability = 1e-6;

    // The enclosures' radii as a share of the residual: first, and the factor between rounds.
    private const double FirstShare = 1e-4,
        Narrowing = 1.0 / 32;
    private const int MostRounds = 4;

    // A bound this near the estimate of the error is not worth another round.
    private const double CloseEnough = 1.005;

    private readonly ErrorEquation _equation;
    private readonly EnclosedGrid _grid;

    private Proof(ErrorEquation equation, EnclosedGrid grid, Assessment assessment) =>
        (_equation, _grid, Assessment) = (equation, grid, assessment);

    /// <summary>The outcome, exactly as computed.</summary>
    public Assessment Assessment { get; }

    /// <summary>The outcome to publish.</summary>
    public Assessment Claim => Assessment with { Margin = Portability };

    /// <summary>On each axis, the edges of the cells that the proof needed.</summary>
    public double[][] Edges => _grid.Edges;

    /// <param name="equation">The problem.</param>
    /// <param name="model">The network.</param>
    /// <param name="goal">A bound that is worth more work if it seems within reach, such as the tolerance.</param>
    /// <param name="budget">The limit on that work.</param>
    public static Proof Attempt(ErrorEquation equation, NetworkModel model, double? goal, ProofBudget budget)
    {
        IProofMethod method = equation.Prepare(new NetworkEncloser(equation.Problem, model, equation.CheckedColumns, budget));
        Assessment? best = null;
        method.Grid.Refine(FirstShare);
        for (int round = 1; ; round++)
        {
            if (method.Grid.Cells.FirstOrDefault(cell => !double.IsFinite(cell.Radius)) is { } undefined)
            {
                best ??= Assessment.None(Obstacle.NotFinite, Unenclosed(equation.Problem, undefined, method.Grid.OutOfBudget));
                break;
            }

            (Assessment latest, double? estimate) = method.Conclude();
            best = best?.Bound < (latest.Bound ?? double.PositiveInfinity) ? best : latest;
            bool settled = best.Bound is { } bound && !(bound > CloseEnough * estimate) && !(estimate <= goal && goal < bound);
            if (settled || round == MostRounds || !method.Sharpen(FirstShare * Math.Pow(Narrowing, round)))
                break;
            budget.Cancellation.ThrowIfCancellationRequested();
        }

        return new(
            equation,
            method.Grid,
            best with
            {
                IsProven = true,
                Caveat = method.Grid.OutOfBudget ? "The proof's budget ran out, so the bound may be looser than need be." : null,
            }
        );
    }

    public static string Unenclosed(ParsedProblem problem, EnclosedCell cell, bool outOfBudget) =>
        $"The residual could not be enclosed near {problem.Describe([.. cell.Box.Select(extent => extent.Middle)])}: "
        + (outOfBudget ? "the proof's budget ran out, or " : "")
        + "the network or the equation is singular or not smooth there.";

    /// <summary>Says where samples differ from this network by more than their rounding; null if they nowhere do.</summary>
    public string? FindDisagreement(Samples samples)
    {
        ParsedProblem problem = _equation.Problem;
        AxisCells[] axes = AxisCells.Of(problem, samples.Grid);
        var rounding = new RoundingEstimate(new(problem, samples.Grid), samples);
        (double[] Point, EnclosedCell Cell, double[] Monomials)[] places =
        [
            .. Enumerable
                .Range(0, samples.Grid.Count)
                .Select(samples.Grid.Point)
                .Select(point =>
                {
                    EnclosedCell cell = _grid.CellAt(point);
                    return (
                        point,
                        cell,
                        cell.Residuals[0].Basis.At([.. point.Zip(cell.Box, (x, extent) => (x - extent.Middle) / extent.Radius)])
                    );
                }),
        ];

        foreach ((string name, Column column) in samples.Columns)
        {
            int equation = problem.ResidualColumns.ToList().IndexOf(name);
            Derivative? derivative = problem.DerivativeIn(name);
            double expected =
                equation >= 0 ? places.Select(place => place.Point).Max(rounding.InResidual(equation)) : rounding.InColumn(derivative!);

            // The proof stands whatever this check says. It only has to tell these weights from other ones.
            double allowed = (8 * new SampledField(axes, column, _ => expected).LargestSampleError) + (1e-7 * column.Size);
            foreach (((double[] point, EnclosedCell cell, double[] monomials), double value) in places.Zip(column.Values))
            {
                BoxModel model = equation >= 0 ? cell.Residuals[equation] : cell[derivative!];
                if (Math.Abs(model.Estimate(monomials) - value) > model.Radius + allowed)
                    return $"The weights do not reproduce the samples: at {problem.Describe(point)} they give {name} = {PlainText.Number(model.Estimate(monomials))}, and the frame had {PlainText.Number(value)}.";
            }
        }

        return null;
    }
}
