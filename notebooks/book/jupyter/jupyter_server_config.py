"""JupyterLab's settings for this project."""

WIDGET = "application/vnd.jupyter.widget-view+json"


def leave_out_widgets(model: dict, **_: object) -> None:
    """A slider needs its kernel, so a saved one would show an error when it is reopened."""
    if model["type"] == "notebook":
        for cell in model["content"]["cells"]:
            if "outputs" in cell:
                outputs = cell["outputs"]
                cell["outputs"] = [
                    o for o in outputs if WIDGET not in o.get("data", {})
                ]


c.FileContentsManager.pre_save_hook = leave_out_widgets  # noqa: F821
