using System.CommandLine;
using TrainWatch.Cli.Files;
using TrainWatch.Plots;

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
        var plot = new Option<string>("--plot") { Description = "Draws the bound over the domain.", HelpName = "png|svg" };
        var json = new Option<bool>("--json") { Description = "Prints one JSON object." };
        var command = new Command("bound", "Bounds one network's error.") { problemPath, samples, method, tolerance, pointwise, plot, json };
        command.SetAction(parsed =>
        {
            if (!Enum.IsDefined(parsed.GetValue(method)))
                throw new ProblemException("The method must be sharp, tight or loose.");

            string? picture = parsed.GetValue(plot);
            if (picture is not null)
                ProfilePlot.CheckFormat(picture);

            Problem problem = ProblemFile.Read(parsed.GetRequiredValue(problemPath));
            problem = problem with { Tolerance = parsed.GetValue(tolerance) ?? problem.Tolerance };
            var bounder = new ErrorBounder(problem, parsed.GetValue(method));
            ErrorBound bound = bounder.FromTable(SamplesFile.Read(parsed.GetRequiredValue(samples), bounder.Equation.Problem));
            if (parsed.GetValue(pointwise) is { } path)
                ProfileFile.Write(path, bounder.Equation.Problem, bound.Assessment.Profile);

            var report = new BoundReport(bounder.Equation, bound);
            if (picture is not null && bound.Assessment.Profile is { } profile)
                ProfilePlot.Save(picture, report.Headline, bounder.Equation.Problem, profile);
            else if (picture is not null)
                Console.Error.WriteLine("trainwatch: There is no bound to plot.");
            Console.WriteLine(parsed.GetValue(json) ? report.ToJson() : report.ToText());
            return report.Passes ? ExitCode.Done : ExitCode.NotWithinTolerance;
        });
        return command;
    }
}
