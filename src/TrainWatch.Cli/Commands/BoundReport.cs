using System.Text.Json;
using TrainWatch.Bounds;

namespace TrainWatch.Cli.Commands;

/// <summary>A bound, for people and for programs.</summary>
internal sealed class BoundReport(ErrorEquation equation, ErrorBound bound)
{
    public bool Passes => bound.Value <= (Tolerance ?? double.PositiveInfinity);

    private double? Tolerance => equation.Problem.Text.Tolerance;

    private (double From, double To)? Within => Tolerance is { } tolerance ? bound.Assessment.Profile?.Within(tolerance) : null;

    public string ToJson() => JsonSerializer.Serialize(new
    {
        bound = bound.Value,
        assurance = PlainText.Word(bound.Assurance),
        reason = bound.Reason,
        method = PlainText.Word(equation.Method),
        family = equation.Family,
        tolerance = Tolerance,
        within_tolerance = Within is var (from, to) ? new[] { from, to } : null,
        assumptions = bound.Value is null ? [] : bound.Assumptions,
    });

    public string ToText() => string.Join(Environment.NewLine, Lines());

    private IEnumerable<string> Lines()
    {
        yield return bound.Value is { } value
            ? $"error ≤ {PlainText.Bound(value)} ({PlainText.Word(bound.Assurance)}, {PlainText.Word(equation.Method)})"
            : $"No bound. {bound.Reason}";
        yield return $"Family: {equation.Family}";
        if (Tolerance is { } tolerance)
        {
            string part = !Passes && Within is var (from, to) ? $"; it holds on [{PlainText.Number(from)}, {PlainText.Number(to)}]" : "";
            yield return $"Tolerance: {PlainText.Number(tolerance)} is {(Passes ? "met" : "not met")}{part}";
        }

        foreach (string assumption in bound.Value is null ? [] : bound.Assumptions)
            yield return $"Assumed: {assumption}";
    }
}
