using System.CommandLine;
using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.Logging;

namespace TrainWatch.Cli.Commands;

/// <summary><c>trainwatch serve</c>: the monitor, until it is interrupted.</summary>
internal static class ServeCommand
{
    public const int DefaultGrpcPort = 7411,
        DefaultHttpPort = 7412;

    public static Command Create()
    {
        Option<int> grpcPort = Port("--grpc-port", "The port that trainers connect to.", DefaultGrpcPort);
        Option<int> httpPort = Port("--http-port", "The port that serves /metrics.", DefaultHttpPort);
        var command = new Command("serve", "Runs the monitor on loopback.") { grpcPort, httpPort };
        command.SetAction(
            async (parsed, interrupted) =>
            {
                await using MonitorServer server = await MonitorServer.StartAsync(
                    parsed.GetValue(grpcPort),
                    parsed.GetValue(httpPort),
                    LogToConsole,
                    interrupted
                );
                Console.WriteLine($"Trainers connect to {server.GrpcAddress.GetLeftPart(UriPartial.Authority)}");
                Console.WriteLine($"Metrics are at {new Uri(server.HttpAddress, "metrics")}");
                await Task.Delay(Timeout.Infinite, interrupted).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                return ExitCode.Done;
            }
        );
        return command;
    }

    private static Option<int> Port(string name, string description, int usual)
    {
        var option = new Option<int>(name) { Description = $"{description} Zero picks a free one.", DefaultValueFactory = _ => usual };
        option.Validators.Add(result =>
        {
            if (result.Tokens.Any(token => int.TryParse(token.Value, out int port) && port is < 0 or > IPEndPoint.MaxPort))
                result.AddError($"{name} must be from 0 to {IPEndPoint.MaxPort}.");
        });
        return option;
    }

    // The host's own report of a failed start would repeat the refusal, with a stack trace.
    private static void LogToConsole(WebApplicationBuilder builder) =>
        builder
            .Logging.AddSimpleConsole(console => (console.SingleLine, console.TimestampFormat) = (true, "HH:mm:ss "))
            .SetMinimumLevel(LogLevel.Warning)
            .AddFilter("TrainWatch", LogLevel.Information)
            .AddFilter("Microsoft.Extensions.Hosting", LogLevel.Critical);
}
