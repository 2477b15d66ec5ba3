"""Migrations of the accounts and sync tables. A released migration is never edited."""

from sqlite_utils import Migrations

migrations = Migrations("sync")
