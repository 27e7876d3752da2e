using System.CommandLine;
using TrainWatch.Cli.Files;

namespace TrainWatch.Cli.Commands;

/// <summary><c>trainwatch bound</c>: one bound from files, with no server.</summary>
internal static class BoundCommand
{
    public static Command Create()
    {
        var problemPath = new Argument<string>("problem") { Description = "The problem, as a TOML file." };
        var samples = new Option<string>("--samples") { Description = "The network's samples, as a CSV file.", HelpName = "csv", Required = true };
        var method = new Option<BoundMethod>("--method") { Description = "How to bound the error. The default is sharp.", HelpName = "sharp|tight|loose" };
        var tolerance = new Option<double?>("--tolerance") { Description = "Replaces the problem's tolerance." };
        var pointwise = new Option<string>("--pointwise") { Description = "Writes the bound on each cell to this file.", HelpName = "csv" };
        var json = new Option<bool>("--json") { Description = "Prints one JSON object." };
        var command = new Command("bound", "Bounds one network's error.") { problemPath, samples, method, tolerance, pointwise, json };
        command.SetAction(parsed =>
        {
            if (!Enum.IsDefined(parsed.GetValue(method)))
                throw new ProblemException("The method must be sharp, tight or loose.");

            Problem problem = ProblemFile.Read(parsed.GetRequiredValue(problemPath));
            problem = problem with { Tolerance = parsed.GetValue(tolerance) ?? problem.Tolerance };
            var bounder = new ErrorBounder(problem, parsed.GetValue(method));
            ErrorBound bound = bounder.FromTable(SamplesFile.Read(parsed.GetRequiredValue(samples), bounder.Equation.Problem));
            if (parsed.GetValue(pointwise) is { } path)
                ProfileFile.Write(path, bounder.Equation.Problem, bound.Assessment.Profile);

            var report = new BoundReport(bounder.Equation, bound);
            Console.WriteLine(parsed.GetValue(json) ? report.ToJson() : report.ToText());
            return report.Passes ? ExitCode.Done : ExitCode.NotWithinTolerance;
        });
        return command;
    }
}
