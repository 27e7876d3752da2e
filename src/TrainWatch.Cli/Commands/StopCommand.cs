using System.CommandLine;
using TrainWatch.Bounds;

namespace TrainWatch.Cli.Commands;

/// <summary><c>trainwatch stop</c>: an operator's stop.</summary>
internal static class StopCommand
{
    public static Command Create()
    {
        var run = new Argument<string>("run") { Description = "The run's id." };
        var monitor = new Option<string>("--monitor")
        {
            Description = "The monitor's gRPC address.",
            HelpName = "url",
            DefaultValueFactory = _ => $"http://127.0.0.1:{ServeCommand.DefaultGrpcPort}",
        };
        var command = new Command("stop", "Asks a run to stop at its next epoch.") { run, monitor };
        command.SetAction(
            async (parsed, interrupted) =>
            {
                (string id, string url) = (parsed.GetRequiredValue(run), parsed.GetRequiredValue(monitor));
                if (!Uri.TryCreate(url, UriKind.Absolute, out Uri? address) || address.Scheme is not ("http" or "https"))
                    throw new ProblemException(
                        $"--monitor takes an address such as http://127.0.0.1:{ServeCommand.DefaultGrpcPort}, not {PlainText.Quote(url)}."
                    );

                using var client = new MonitorClient(address);
                if (!await client.StopAsync(id, interrupted))
                    throw new ProblemException(
                        $"The monitor has no run {PlainText.Quote(id)}. Give its id, which is the label \"run\" in the metrics."
                    );
                Console.WriteLine($"Run {id} will stop at its next epoch, unless it has ended already.");
                return ExitCode.Done;
            }
        );
        return command;
    }
}
