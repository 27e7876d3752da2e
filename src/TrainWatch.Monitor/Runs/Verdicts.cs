using TrainWatch.Bounds;
using TrainWatch.Protocol.V1;
using Action = TrainWatch.Protocol.V1.Action;

namespace TrainWatch.Monitor.Runs;

/// <summary>Puts assessments into the wire's words.</summary>
internal sealed class Verdicts(ErrorEquation equation)
{
    public Verdict Stop(StopReason reason, Assessment assessment)
    {
        Verdict verdict = Of(Action.Stop, assessment);
        verdict.StopReason = reason;
        verdict.Assumptions.Add(verdict.HasBound ? equation.Assumptions(assessment) : []);
        return verdict;
    }

    public Verdict Of(Action action, Assessment assessment)
    {
        Stretch? Within(double? limit) =>
            limit is null || assessment.Profile?.Within(limit.Value) is not var (start, end) ? null : new() { Start = start, End = end };
        var verdict = new Verdict
        {
            Action = action,
            Reason = assessment.Reason ?? "",
            WithinTolerance = Within(equation.Problem.Text.Tolerance),
            Bounded = Within(assessment.Obstacle == Obstacle.Escaped ? double.MaxValue : null),
        };
        if (assessment.Bound is { } bound)
            (verdict.Bound, verdict.Assurance) = (
                bound,
                assessment.IsProven ? Protocol.V1.Assurance.Proven : Protocol.V1.Assurance.Sampled
            );
        return verdict;
    }
}
