"""The PyTorch adapter. It is imported only for a model that is a torch.nn.Module."""
