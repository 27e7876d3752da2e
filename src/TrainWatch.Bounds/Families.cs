using TrainWatch.Bounds.Ode;
using TrainWatch.Bounds.Problems;

namespace TrainWatch.Bounds;

/// <summary>The families of equations that have a bound.</summary>
internal static class Families
{
    // Each returns null for a problem of another family, and throws for one of its own that cannot be bounded.
    private static readonly Func<ParsedProblem, BoundMethod, ErrorEquation?>[] All =
    [
        InitialValueEquation.Recognise,
    ];

    public static ErrorEquation Recognise(Problem text, BoundMethod method)
    {
        ParsedProblem problem = ProblemReader.Read(text);
        return All.Select(recognise => recognise(problem, method)).FirstOrDefault(equation => equation is not null)
            ?? throw new ProblemException("No error bound is available for this kind of equation. TrainWatch bounds ordinary differential equations with initial conditions.");
    }
}
