using TrainWatch.Bounds.Arithmetic;
using TrainWatch.Bounds.Bounding;
using TrainWatch.Bounds.Expressions;
using TrainWatch.Bounds.Geometry;
using TrainWatch.Bounds.Problems;
using TrainWatch.Bounds.Results;
using TrainWatch.Bounds.Sampling;

namespace TrainWatch.Bounds.Fields;

/// <summary>Takes a PDE from samples to a bound: envelope, checks, solver.</summary>
internal sealed class SampledFieldMethod : IGridMethod
{
    private readonly FieldEquation _equation;
    private readonly AxisCells[] _axes;
    private readonly FieldSolver _solver;
    private readonly SideSampler[] _sides;
    private readonly RoundingProbes _probes;
    private readonly double[][] _centres;

    // Each inner cell, and the sample at its lowest corner.
    private readonly (int Cell, int Sample)[] _corners;

    public SampledFieldMethod(FieldEquation equation, AxisCells[] axes)
    {
        (_equation, _axes, _solver) = (equation, axes, new(equation, new(equation.Problem, [.. axes.Select(axis => axis.Edges)])));
        var grid = new Grid([.. axes.Select(axis => axis.Points)]);
        _probes = new(Problem, grid);
        _sides = [.. equation.Conditions.Select(condition => new SideSampler(Problem, condition, axes, grid))];
        _centres = [.. Enumerable.Range(0, Cells.Count).Select(Cells.Centre)];
        _corners =
        [
            .. Enumerable
                .Range(0, Cells.Count)
                .Where(cell => !Cells.IndicesOf(cell).Contains(0))
                .Select(cell =>
                    (cell, Cells.IndicesOf(cell).Select((index, axis) => (axes[axis].FirstSample + index) * grid.Stride(axis)).Sum())
                ),
        ];
    }

    private ParsedProblem Problem => _equation.Problem;

    private BoxCells Cells => _solver.Equation.Cells;

    private Patch[] Patches => _solver.Equation.Patches;

    public Assessment Assess(Samples samples)
    {
        var rounding = new RoundingEstimate(_probes, samples);
        var residual = new SampledField(
            _axes,
            samples.Columns[Problem.ResidualColumns[0]],
            OnCells(rounding.InResidual(0)),
            new Kinks(Problem.Equations[0].Residual, Problem).Among(samples)
        );
        if (residual.UnresolvedCell is { } unresolved)
            return Assessment.Unresolved(Problem.Describe(_centres[unresolved]));

        SampledMismatch?[] mismatches = [.. _sides.Select(side => side.Measure(samples, rounding))];
        if (mismatches.Zip(_equation.Conditions, Inspect).FirstOrDefault(fault => fault is not null) is { } fault)
            return fault;

        Dictionary<Derivative, SampledField> columns = _equation
            .Interior.ReactionArguments.Append(FieldOperator.Value)
            .Distinct()
            .Where(derivative => samples.Columns.ContainsKey(Problem.ColumnOf(derivative)))
            .ToDictionary(
                derivative => derivative,
                derivative =>
                {
                    double error = rounding.InColumn(derivative);
                    return new SampledField(_axes, samples.Columns[Problem.ColumnOf(derivative)], _ => error);
                }
            );
        FieldEnvelope envelope = Envelope(residual, mismatches, columns);
        (double[] bounds, Correction correction) = _solver.Bound(envelope);
        Fit fit =
            Problem.HasForcing || !columns.TryGetValue(FieldOperator.Value, out SampledField? network) || !double.IsFinite(bounds.Max())
                ? default
                : CheckFit(
                    samples.Columns[Problem.Unknowns[0]].Values,
                    network,
                    envelope,
                    _equation.Method == BoundMethod.Sharp ? correction : _solver.Correct(envelope),
                    bounds.Max()
                );
        return fit.Misfit is { } misfit
            ? Assessment.None(Obstacle.Misfit, misfit)
            : _equation.Conclude(Cells, fit.Widen(bounds), correction) with
            {
                FitConfirmed = fit.Confirmed,
                FinerBound = _equation.Method == BoundMethod.Sharp && residual.WouldNarrow ? correction.Estimate : null,
            };
    }

    public (double Rounding, double Truncation) Floor(Samples samples)
    {
        // How a semilinear equation amplifies rounding depends on the network.
        if (!_equation.Interior.IsLinear)
            return (0, 0);

        var rounding = new RoundingEstimate(_probes, samples);
        Func<int, double> inside = OnCells(rounding.InResidual(0));
        var noise = new FieldEnvelope(
            [.. Enumerable.Range(0, Cells.Count).Select(cell => Cells.Zero.WithRadius(inside(cell)))],
            [
                .. Patches.Select(patch =>
                    Cells.Zero.WithRadius(patch.Terms.Sum(term => term.Coefficient.Magnitude * rounding.InColumn(term.Term.Derivative)))
                ),
            ]
        );
        return (_solver.Floor(noise), 0);
    }

    private FieldEnvelope Envelope(SampledField residual, SampledMismatch?[] mismatches, Dictionary<Derivative, SampledField> columns)
    {
        BoxModel[] residuals = residual.Models(Cells.Basis);
        Dictionary<Derivative, BoxModel[]> state = _equation.Interior.IsLinear
            ? []
            : columns.ToDictionary(column => column.Key, column => column.Value.Models(Cells.Basis));
        BoxModel[]?[] onSides = [.. mismatches.Select(mismatch => mismatch?.Field.Models(Cells.Basis))];
        SmoothField Jump(int axis)
        {
            int seam = _equation.Conditions.Index().First(condition => condition.Item.IsSeam && condition.Item.Home.Axis == axis).Index;
            return (derivative, cell) =>
                mismatches[seam]?.Slope(onSides[seam]![Cells.PositionAlong(axis, cell)], derivative, Cells, cell) ?? Cells.Zero;
        }

        return new(
            _equation.Interior.Sign > 0 ? residuals : Array.ConvertAll(residuals, model => Cells.Zero - model),
            [.. Patches.Select(patch => onSides[patch.Condition]?[patch.Position] ?? Cells.Zero)]
        )
        {
            Network = (derivative, cell) => state[derivative][cell],
            Lift = _solver.Equation.Seams.Lift(Jump),
        };
    }

    private Assessment? Inspect(SampledMismatch? mismatch, SideCondition condition)
    {
        if (mismatch is null)
            return null;

        string side = $"the side {condition.Home.Name(Problem)}";
        if (mismatch.Values.Any(value => !value.IsDefined))
            return Assessment.None(
                Obstacle.NotFinite,
                $"The condition {PlainText.Quote(condition.Text.Text)} is undefined at a sample on {side}."
            );
        if (Problem.Text.ExactConditions && mismatch.Values.MaxBy(value => value.Abs().Lower) is { ExcludesZero: true } miss)
            return Assessment.FalseClaim(PlainText.Quote(condition.Text.Text), miss.Middle);
        return mismatch.Field.UnresolvedCell is { } position
            ? Assessment.Unresolved(Problem.Describe(_centres[Cells.Along(condition.Home)[position]]), $"the mismatch on {side}")
            : null;
    }

    private Func<int, double> OnCells(Func<double[], double> atPoint) => cell => atPoint(_centres[cell]);

    // With a known forcing the solution v can be enclosed, so the values give u − v with no help from the residual.
    private Fit CheckFit(double[] values, SampledField network, FieldEnvelope envelope, Correction correction, double bound)
    {
        double[] corner = Cells.Basis.At([.. _axes.Select(_ => -1.0)]);
        Enclosures AtCorners(Correction error, Func<(int Cell, int Sample), (double Value, double Radius)> plus) =>
            Enclosures.Of(Array.ConvertAll(_corners, at =>
                {
                    (BoxModel model, (double value, double radius)) = (error.Corrector[at.Cell], plus(at));
                    return Interval.Around(
                        value + model.Estimate(corner),
                        radius + model.Radius + error.Missed[at.Cell] + (Rounding.SumError(corner.Length) * model.Norm)
                    );
                }));
        var check = new FitCheck(
            AtCorners(_solver.NegatedSolution(envelope.Network), at =>
                (values[at.Sample], FitCheck.ValueSlack * network.SampleError(at.Cell))
            ),
            AtCorners(correction, _ => default),
            bound
        );
        FieldEnvelope WithoutResidual() => envelope with { Cells = [.. envelope.Cells.Select(_ => Cells.Zero)] };
        return check.Plain ?? check.Explain(AtCorners(_solver.Correct(WithoutResidual()), _ => default));
    }
}
