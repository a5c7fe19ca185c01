# %% [markdown]
# # A script, zqpercent
#
# In percent format.

# %%
print("zqscript")
