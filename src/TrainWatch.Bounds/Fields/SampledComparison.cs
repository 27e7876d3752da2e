using TrainWatch.Bounds.Arithmetic;
using TrainWatch.Bounds.Problems;
using TrainWatch.Bounds.Sampling;

namespace TrainWatch.Bounds.Fields;

/// <summary>Takes an equation with a maximum principle from samples to a bound: envelope, checks, solver.</summary>
internal sealed class SampledComparison(ComparisonEquation equation, AxisCells[] axes) : IGridMethod
{
    private readonly ComparisonSolver _solver = new(equation, new(equation.Problem, [.. axes.Select(axis => axis.Edges)]));

    private ParsedProblem Problem => equation.Problem;

    private BoxCells Cells => _solver.Equation.Cells;

    private Patch[] Patches => _solver.Equation.Patches;

    public Assessment Assess(Samples samples)
    {
        var rounding = new RoundingEstimate(Problem, samples);
        var residual = new SampledField(
            axes, samples.Columns[Problem.ResidualColumns[0]], OnCells(rounding.InResidual(0)), KnownTerms.Kinks(Problem.Equations[0].Residual, Problem, samples));
        if (residual.UnresolvedCell is { } unresolved)
            return Assessment.Unresolved(Problem.Describe(Cells.Centre(unresolved)));

        SampledMismatch?[] mismatches = [.. equation.Conditions.Select(condition =>
            condition.Terms.All(term => samples.Columns.ContainsKey(Problem.ColumnOf(term.Derivative))) ? new SampledMismatch(Problem, condition, axes, samples, rounding) : null)];
        if (mismatches.Zip(equation.Conditions, Inspect).FirstOrDefault(fault => fault is not null) is { } fault)
            return fault;

        var envelope = new FieldEnvelope(
            [.. Enumerable.Range(0, Cells.Count).Select(cell => Cells.Zero.AddScaled(residual.Model(cell, Cells.Basis), equation.Interior.Sign, 0))],
            [.. Patches.Select(patch => mismatches[patch.Condition]?.Field.Model(patch.Position, Cells.Basis) ?? Cells.Zero)]);
        bool checkable = !Problem.HasForcing && samples.Columns.ContainsKey(Problem.Unknowns[0]);
        Correction? correction = checkable || equation.Method == BoundMethod.Sharp ? _solver.Correct(envelope) : null;
        double[] bounds = _solver.Bound(envelope, equation.Method, correction);
        Fit fit = checkable ? CheckFit(samples, rounding, envelope, correction!, bounds.Max()) : default;
        if (fit.Misfit is { } misfit)
            return Assessment.None(Obstacle.Misfit, misfit);

        return equation.Conclude(Cells, fit.Widen(bounds)) with
        {
            FitConfirmed = fit.Confirmed,
            FinerBound = equation.Method == BoundMethod.Sharp && residual.WouldNarrow ? correction!.Estimate : null,
        };
    }

    public (double Rounding, double Truncation) Floor(Samples samples)
    {
        var rounding = new RoundingEstimate(Problem, samples);
        Func<int, double> inside = OnCells(rounding.InResidual(0));
        var noise = new FieldEnvelope(
            [.. Enumerable.Range(0, Cells.Count).Select(cell => Cells.Zero.WithRadius(inside(cell)))],
            [.. Patches.Select(patch => Cells.Zero.WithRadius(patch.Terms.Sum(term => term.Coefficient.Magnitude * rounding.InColumn(term.Term.Derivative))))]);
        return (_solver.Bound(noise, equation.Method == BoundMethod.Loose ? BoundMethod.Loose : BoundMethod.Sharp).Max(), 0);
    }

    private Assessment? Inspect(SampledMismatch? mismatch, SideCondition condition)
    {
        if (mismatch is null)
            return null;

        string side = $"the side {condition.Home.Name(Problem)}";
        if (mismatch.Values.Any(value => !value.IsDefined))
            return Assessment.None(Obstacle.NotFinite, $"The condition {PlainText.Quote(condition.Text.Text)} is undefined at a sample on {side}.");
        if (Problem.Text.ExactConditions && mismatch.Values.MaxBy(value => value.Abs().Lower) is { ExcludesZero: true } miss)
            return Assessment.FalseClaim(PlainText.Quote(condition.Text.Text), miss.Middle);
        return mismatch.Field.UnresolvedCell is { } position
            ? Assessment.Unresolved(Problem.Describe(Cells.Centre(Cells.Along(condition.Home)[position])), $"the mismatch on {side}")
            : null;
    }

    private Func<int, double> OnCells(Func<double[], double> atPoint) => cell => atPoint(Cells.Centre(cell));

    // With a known forcing the solution v can be enclosed, so the values give u − v with no help from the residual.
    private Fit CheckFit(Samples samples, RoundingEstimate rounding, FieldEnvelope envelope, Correction correction, double bound)
    {
        // An inner cell's lowest corner is a sample.
        int[] inner = [.. Enumerable.Range(0, Cells.Count).Where(cell => !Cells.IndicesOf(cell).Contains(0))];
        double[] corner = Cells.Basis.At([.. axes.Select(_ => -1.0)]);
        Interval[] AtCorners(Correction error) => [.. inner.Select(cell =>
            Interval.Around(error.Corrector[cell].Estimate(corner), error.Corrector[cell].Radius + error.Missed[cell] + (Rounding.SumError(corner.Length) * error.Corrector[cell].Norm)))];

        Column values = samples.Columns[Problem.Unknowns[0]];
        double arithmetic = rounding.InColumn(new(0));
        var network = new SampledField(axes, values, _ => arithmetic);
        Interval ValueAt(int cell) => Interval.Around(
            values.Values[Cells.IndicesOf(cell).Select((index, axis) => (axes[axis].FirstSample + index) * samples.Grid.Stride(axis)).Sum()], FitCheck.ValueSlack * network.SampleError(cell));
        return FitCheck.Compare(
            [.. inner.Zip(AtCorners(_solver.NegatedSolution), (cell, negated) => ValueAt(cell) + negated)],
            AtCorners(correction),
            () => AtCorners(_solver.Correct(envelope with { Cells = [.. envelope.Cells.Select(_ => Cells.Zero)] })),
            bound);
    }
}
