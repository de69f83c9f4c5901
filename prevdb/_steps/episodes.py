"""Stores the tumours eligible for prevalence in the narrow form that counting scans."""

from prevdb._storage.workspace import Workspace


def build_episodes(workspace: Workspace) -> None:
    workspace.fill("internal.episodes", "simple_episodes")
    workspace.fill("internal.episodes", "repeat_episodes")
    workspace.drop("checked_cases", "repeat_rows", "repeat_follow_up", "repeat_cases")
